import type * as Option from "effect/Option"
import { expected, type Failure } from "../failure/Failure.js"

export const notAnOption = (value: unknown): Failure => expected("an Option", value)

export const isSome = (value: unknown): boolean => {
  const tag = (value as Option.Option<unknown> | null | undefined)?._tag
  if (tag !== "Some" && tag !== "None") throw notAnOption(value)
  return tag === "Some"
}
