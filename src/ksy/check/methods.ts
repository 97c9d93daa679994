import { KsyError, type Place } from "../KsyError.js"
import type { Method, Typed } from "./checked.js"
import { constant, converted, expect } from "./operators.js"
import * as T from "./types.js"

/** Streams are far smaller than this, and so sums with their sizes stay numbers. */
const offset = T.ofWidth(44, false)
const safe = T.integer(-T.SAFE, T.SAFE)

/** The result, and the least and the most arguments. All of them are integers. */
const signatureOf = (type: T.Type, name: string): readonly [T.Type, number?, number?] | undefined => {
  const among = (table: Record<string, readonly [T.Type, number?, number?]>) =>
    Object.hasOwn(table, name) ? table[name] : undefined
  const ofItems = (item: T.Type) => among({ size: [T.count], first: [item], last: [item] })
  switch (type.kind) {
    case "integer":
      return among({ to_s: [T.string] })
    case "float":
      return among({ to_i: [safe] })
    case "boolean":
      return among({ to_i: [T.ofWidth(1, false)] })
    case "enum":
      return among({ to_i: [T.integer(type.raw.min, type.raw.max)] })
    case "string":
      return among({ length: [T.count], reverse: [T.string], substring: [T.string, 2, 2], to_i: [safe, 0, 1] })
    case "stream":
      return among({ size: [offset], pos: [offset], eof: [T.boolean] })
    case "bytes":
      return ofItems(T.byte) ?? among({ length: [T.count], min: [T.byte], max: [T.byte] })
    case "array":
      return ofItems(type.item) ?? (T.isLinked(type.item) ? undefined : among({ min: [type.item], max: [type.item] }))
    default:
      return undefined
  }
}

export const method = (of: Typed, name: string, args: ReadonlyArray<Typed>, place: Place): Typed => {
  const signature = signatureOf(of.type, name)
  if (signature === undefined) {
    const hint = T.isLinked(of.type) ? ". Say which type it is with .as<…>" : ""
    throw new KsyError(place, `${T.describe(of.type)} has no "${name}"${hint}`)
  }
  const [type, least = 0, most = 0] = signature
  if (args.length < least || args.length > most) {
    throw new KsyError(
      place,
      `${name} takes ${least === most ? "" : "up to "}${most} arguments, but has ${args.length}`
    )
  }
  if (of.kind === "constant" && of.type.kind === "enum")
    return constant(of.type.spec.members.get(of.value as string)!.value)
  const numbers = args.map((arg) => converted(expect(arg, T.byte, place), safe))
  return { kind: "method", of, name: name === "length" ? "size" : (name as Method), args: numbers, type }
}

export const at = (of: Typed, index: Typed, place: Place): Typed => {
  const { type } = of
  if (type.kind !== "array" && type.kind !== "bytes") throw new KsyError(place, `${T.describe(type)} has no items`)
  const item = type.kind === "array" ? type.item : T.byte
  return { kind: "at", of, index: converted(expect(index, T.byte, place), safe), type: item }
}
