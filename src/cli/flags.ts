import { defaultLimits, type Limits } from "../internal/failure/limits.js"
import type { DecodeOptions } from "../run.js"
import { UsageError } from "./errors.js"

export type Flags = { readonly [name: string]: string | undefined }

const limitsOf = (flags: Flags): Limits => {
  const given = (flags["limit"] ?? []) as ReadonlyArray<string>
  return Object.fromEntries(
    given.map((setting) => {
      const [, name = "", value] = /^(\w+)=(none|\d{1,15})$/.exec(setting) ?? []
      if (Object.hasOwn(defaultLimits, name)) return [name, value === "none" ? Infinity : Number(value)]
      throw new UsageError(`--limit takes NAME=N or NAME=none, with one of ${Object.keys(defaultLimits).join(", ")}`)
    })
  )
}

export const decodeOptionsOf = (flags: Flags): DecodeOptions => {
  const { trailing = "reject" } = flags
  if (trailing === "reject" || trailing === "ignore") return { trailing, limits: limitsOf(flags) }
  throw new UsageError("--trailing takes reject or ignore")
}

export const maxItemsOf = ({ "max-items": given = "8" }: Flags): number => {
  if (given === "all" || /^\d{1,15}$/.test(given)) return given === "all" ? Infinity : Number(given)
  throw new UsageError("--max-items takes a whole number, or all")
}
