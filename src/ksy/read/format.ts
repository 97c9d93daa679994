import { KsyError } from "../KsyError.js"
import { readAttribute, typeName } from "./attribute.js"
import type { Documented, EnumSpec, Format, Member, Param, TypeSpec } from "./model.js"
import { isMisencoded, textOf } from "./text.js"
import * as read from "./values.js"
import { readYaml, type Value } from "./yaml.js"

const typeKeys = ["meta", "doc", "doc-ref", "params", "seq", "instances", "types", "enums", "to-string"]
const aboutKeys = ["id", "title", "application", "file-extension", "xref", "tags", "license", "imports"]
const compilerKeys = ["ks-version", "ks-debug", "ks-opaque-types", "ks-zero-copy-substream"]
const metaKeys = [...aboutKeys, "endian", "bit-endian", "encoding", ...compilerKeys]

const metaOf = (value: Value): read.Keys => new read.Keys(value, "meta", metaKeys)

const checkVersion = (value: Value): void => {
  const found = /^(\d+)\.(\d+)(\.\d+)*$/.exec(read.text(value))
  if (found === null) throw read.unexpected(value, "a version such as 0.11")
  if (Number(found[1]) > 0 || Number(found[2]) > 11) {
    throw new KsyError(value.place, `the format needs Kaitai Struct ${found[0]}, and the importer knows it up to 0.11`)
  }
}

const readParam = (value: Value): Param => {
  const keys = new read.Keys(value, "a param", ["id", "type", "enum", "doc", "doc-ref"])
  return {
    id: keys.need("id", read.identifier),
    role: "param",
    type: keys.get("type", typeName),
    enum: keys.get("enum", typeName),
    doc: keys.doc,
    place: value.place
  }
}

const readEnum = (id: string, owner: TypeSpec, value: Value): EnumSpec => {
  const members = new Map<string, Documented & { value: bigint }>()
  const numbers = new Set<bigint>()
  for (const [key, member] of read.entries(value)) {
    const keys = member.kind === "map" ? new read.Keys(member, "an enum's member", ["id", "doc", "doc-ref"]) : undefined
    const name = keys?.need("id", read.identifier) ?? read.identifier(member)
    const number = read.integer(key, -(2n ** 63n), 2n ** 64n - 1n)
    if (members.has(name)) throw new KsyError(member.place, `the enum ${id} has "${name}" twice`)
    if (numbers.has(number)) throw new KsyError(key.place, `the enum ${id} has ${number} twice`)
    numbers.add(number)
    members.set(name, { value: number, doc: keys?.doc, place: member.place })
  }
  return { id, owner, members }
}

const readType = (value: Value, id: string, format: Format, outer: TypeSpec | undefined): TypeSpec => {
  const keys = new read.Keys(value, "a type", typeKeys)
  const meta = keys.get("meta", metaOf)
  const type: TypeSpec = {
    id,
    format,
    outer,
    place: value.place,
    doc: keys.doc,
    endian: meta?.get("endian", (given) =>
      given.kind === "map" ? read.switchOf(given, read.endian) : read.endian(given)
    ),
    bitEndian: meta?.get("bit-endian", read.endian),
    encoding: meta?.get("encoding", read.text),
    members: new Map(),
    types: new Map(),
    enums: new Map()
  }
  const add = (member: Member): void => {
    const earlier = type.members.get(member.id)
    if (earlier !== undefined)
      throw new KsyError(member.place, `"${member.id}" is taken, on line ${earlier.place.line}`)
    type.members.set(member.id, member)
  }
  const eachNamed = (key: string, use: (name: string, value: Value) => unknown): void =>
    keys.get(key, read.entries)?.forEach(([name, given]) => use(read.identifier(name), given))
  keys.get("params", read.items)?.map(readParam).forEach(add)
  keys.get("seq", read.items)?.forEach((field, k) => add(readAttribute(field, "seq", `_unnamed${k}`)))
  eachNamed("instances", (name, given) => add(readAttribute(given, "instance", name)))
  eachNamed("types", (name, given) => type.types.set(name, readType(given, name, format, type)))
  eachNamed("enums", (name, given) => type.enums.set(name, readEnum(name, type, given)))
  return type
}

/** Reads one file, but not what it imports. */
export const readFormat = (source: string | Uint8Array, file: string): Format => {
  const document = readYaml(textOf(source, file), file, isMisencoded(source))
  const meta = new read.Keys(document, "a format", typeKeys).need("meta", metaOf)
  meta.get("ks-version", checkVersion)
  const format: Format = {
    file,
    root: undefined as never,
    title: meta.get("title", read.text),
    license: meta.get("license", read.text),
    opaqueTypes: meta.get("ks-opaque-types", read.flag) ?? false,
    importPaths: meta.get("imports", read.items)?.map((path) => ({ path: read.text(path), place: path.place })) ?? [],
    imports: []
  }
  format.root = readType(document, meta.need("id", read.identifier), format, undefined)
  return format
}
