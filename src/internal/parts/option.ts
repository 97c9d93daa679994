import * as Option from "effect/Option"
import { expected, type Failure } from "../failure/Failure.js"
import type { Node } from "../tree/Node.js"
import { readBack } from "../tree/readBack.js"
import { asInside, isMisfit, type Run, WRONG_KIND } from "../tree/Trial.js"

export const notAnOption = (value: unknown): Failure => expected("an Option", value)

export const isSome = (value: unknown): boolean => {
  const tag = (value as Option.Option<unknown> | null | undefined)?._tag
  if (tag !== "Some" && tag !== "None") throw notAnOption(value)
  return tag === "Some"
}

/** `readBack` of an `Option` of `inner`. Any object with its `_tag` is taken for one. */
export const optionBack = (inner: Node, given: unknown, run: Run): unknown => {
  const { _tag, value } = (given ?? {}) as { readonly _tag?: unknown; readonly value?: unknown }
  if (_tag !== "Some") return _tag === "None" ? Option.none() : WRONG_KIND
  const seen = readBack(inner, value, run)
  if (isMisfit(seen)) return asInside(seen)
  return Object.is(seen, value) && Option.isOption(given) ? given : Option.some(seen)
}
