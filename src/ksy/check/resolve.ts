import { charset } from "../../primitives/text/charset.js"
import type { Call, TypeName } from "../expression/syntax.js"
import { KsyError, type Place } from "../KsyError.js"
import { type Attribute, enclosing, type EnumSpec, type Format, type TypeSpec } from "../read/model.js"
import type { Element, Encoding } from "./checked.js"
import * as T from "./types.js"

/** The format and all that it imports, also by way of others. */
export const reachedFrom = (format: Format): Set<Format> => {
  const found = new Set([format])
  for (const one of found) for (const imported of one.imports) found.add(imported)
  return found
}

const findType = (from: TypeSpec, [first, ...rest]: ReadonlyArray<string>): TypeSpec | undefined => {
  const follow = (start: TypeSpec | undefined): TypeSpec | undefined =>
    rest.reduce((type, name) => type?.types.get(name), start)
  for (const scope of enclosing(from)) {
    const found = follow(scope.types.get(first)) ?? (scope.id === first ? follow(scope) : undefined)
    if (found !== undefined) return found
  }
  return follow([...reachedFrom(from.format)].find(({ root }) => root.id === first)?.root)
}

export const resolveType = (from: TypeSpec, path: ReadonlyArray<string>, place: Place): TypeSpec => {
  const found = findType(from, path)
  if (found !== undefined) return found
  const hint = from.format.opaqueTypes ? `. An opaque type needs a file ${path[0]}.ksy beside this one` : ""
  throw new KsyError(place, `there is no type ${path.join("::")}${hint}`)
}

export const resolveEnum = (from: TypeSpec, path: ReadonlyArray<string>, place: Place): EnumSpec => {
  const owners = path.length === 1 ? enclosing(from) : [findType(from, path.slice(0, -1))]
  const found = owners.map((owner) => owner?.enums.get(path.at(-1)!)).find(Boolean)
  if (found === undefined) throw new KsyError(place, `there is no enum ${path.join("::")}`)
  return found
}

const builtinEncodings: ReadonlyArray<readonly [RegExp, string]> = [
  [/^(us-?)?ascii$/i, "ascii"],
  [/^utf-?8$/i, "utf-8"],
  [/^(iso[-_]?8859[-_]1|latin-?1|l1)$/i, "latin1"],
  [/^utf-?16-?le$/i, "utf-16le"],
  [/^utf-?16-?be$/i, "utf-16be"]
]

export const resolveEncoding = (label: string): Encoding => {
  const builtin = builtinEncodings.find(([pattern]) => pattern.test(label))
  if (builtin !== undefined) return { kind: "builtin", name: builtin[1] }
  try {
    return { kind: "charset", name: charset(label).name! }
  } catch {
    return { kind: "unknown", name: label }
  }
}

const inherited = <K extends "endian" | "bitEndian" | "encoding">(type: TypeSpec, key: K): TypeSpec[K] | undefined =>
  enclosing(type).find((one) => one[key] !== undefined)?.[key]

/** A number or a bit field, if `name` is one. A number's `endian` is undefined where nothing gives it. */
export const primitiveOf = (from: TypeSpec, name: string, place: Place): Element | undefined => {
  const [, width, order] = /^b(\d+)(le|be)?$/.exec(name) ?? []
  if (width !== undefined) {
    if (Number(width) < 1 || Number(width) > 1024) throw new KsyError(place, "a bit field has from 1 to 1024 bits")
    return {
      kind: "bits",
      bits: Number(width),
      order: (order as "le" | undefined) ?? inherited(from, "bitEndian") ?? "be"
    }
  }
  const [, sized, suffix] = /^([us][1248]|f[48])(le|be)?$/.exec(name) ?? []
  if (sized === undefined) return undefined
  const endian = (suffix as "le" | undefined) ?? inherited(from, "endian")
  const bytes = Number(sized[1])
  const letter = sized[0] as "u"
  return {
    kind: "number",
    letter,
    bytes,
    endian: bytes === 1 ? undefined : typeof endian === "object" ? "chosen" : endian
  }
}

const stringOf = (from: TypeSpec, attribute: Attribute, zero: boolean, place: Place): Element => {
  const label = attribute.encoding ?? inherited(from, "encoding")
  if (label === undefined) throw new KsyError(place, "a string needs an encoding, here or in meta")
  const encoding = resolveEncoding(label)
  const terminator = attribute.terminator ?? (zero ? (encoding.name.startsWith("utf-16") ? [0, 0] : [0]) : undefined)
  if ((attribute.size ?? terminator) === undefined)
    throw new KsyError(place, "a string needs size, size-eos or terminator")
  return { kind: "string", encoding, terminator }
}

export const resolveElement = (from: TypeSpec, attribute: Attribute, { path, place }: Call): Element => {
  const name = path.join("::")
  if (name === "str" || name === "strz") return stringOf(from, attribute, name === "strz", place)
  const primitive = primitiveOf(from, name, place)
  if (primitive?.kind === "number" && primitive.bytes > 1 && primitive.endian === undefined) {
    throw new KsyError(place, `${name} needs a byte order: write ${name}le or ${name}be, or give endian in meta`)
  }
  return primitive ?? { kind: "struct", spec: resolveType(from, path, place) }
}

export const typeOfElement = (element: Element): T.Type => {
  if (element.kind === "bits") return element.bits === 1 ? T.boolean : T.ofWidth(element.bits, false)
  if (element.kind === "number")
    return element.letter === "f" ? T.float : T.ofWidth(element.bytes * 8, element.letter === "s")
  return element.kind === "struct" ? T.structOf(element.spec) : { kind: element.kind }
}

const named: ReadonlyMap<string, T.Type> = new Map(
  Object.entries({ bool: T.boolean, str: T.string, bytes: T.bytes, io: T.stream, any: T.unknown, struct: T.structOf() })
)

/** The type of a param or of a cast. */
export const resolveTypeName = (from: TypeSpec, { path, isArray, place }: TypeName): T.Type => {
  const name = path.join("::")
  const primitive = primitiveOf(from, name, place)
  const type = primitive ? typeOfElement(primitive) : (named.get(name) ?? T.structOf(resolveType(from, path, place)))
  return isArray ? { kind: "array", item: type } : type
}

/** The type that an `enum` key makes of an integer. */
export const withEnum = (from: TypeSpec, type: T.Type, name: TypeName | undefined): T.Type => {
  if (name === undefined) return type
  const spec = resolveEnum(from, name.path, name.place)
  if (type.kind === "array") return { ...type, item: withEnum(from, type.item, name) }
  if (type.kind === "boolean") return { kind: "enum", spec, raw: T.ofWidth(1, false) }
  if (type.kind !== "integer")
    throw new KsyError(name.place, `an enum needs an integer, but this is ${T.describe(type)}`)
  return { kind: "enum", spec, raw: type }
}
