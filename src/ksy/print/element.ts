import type { Case, Element, Field } from "../check/checked.js"
import { resolveEnum, typeOfElement } from "../check/resolve.js"
import * as T from "../check/types.js"
import { type Endian, fullName, paramsOf, type TypeSpec } from "../read/model.js"
import { array, call, hex, object, quoted } from "./code.js"
import { encodingCode } from "./expression.js"
import type { Module } from "./Module.js"
import { keyOf } from "./names.js"
import type { Owner } from "./Owner.js"

// The codec of one `type`, with no regard to how its bytes are marked off.

const numberCodec = (module: Module, element: Element & { kind: "number" }): string => {
  const { letter, bytes, endian } = element
  const name = `${letter}${bytes}${endian === "chosen" ? "" : (endian ?? "")}`
  const inOrder = (order: Endian): string => numberCodec(module, { ...element, endian: order })
  const maker =
    letter === "f" ? "float" : bytes === 8 ? { u: "bigUint", s: "bigInt" }[letter] : { u: "uint", s: "int" }[letter]
  const options = endian && `{ endian: "${endian === "le" ? "little" : "big"}" }`
  const code =
    endian === "chosen"
      ? call(module.ksy("inByteOrder"), inOrder("le"), inOrder("be"))
      : call(`Codec.${maker}`, `${bytes * 8}`, options)
  module.constants.set(name, code)
  return name
}

const enumerated = (
  { module, type }: Owner,
  { attribute }: Field,
  codec: string,
  bits: number,
  signed: boolean
): string => {
  if (attribute.enum === undefined) return codec
  const spec = resolveEnum(type, attribute.enum.path, attribute.enum.place)
  const range = T.ofWidth(bits, signed)
  const values = [...spec.members.values()].map(({ value }) => T.integer(value))
  if (!values.some((value) => T.within(value, range))) return codec
  const name = module.nameOf(spec)
  const types = module.ts(() => (range.form === "bigint" ? `<typeof ${name}, bigint>` : ""))
  const table = values.every((value) => T.within(value, range) && value.form === range.form)
    ? name
    : call(module.ksy("membersFor") + types, name, `${bits}`, signed ? '"signed"' : '"unsigned"')
  const code = call("Codec.enumeration", codec, table, "{ open: true }")
  return module.isReady(spec) ? code : `Codec.suspend(() => ${code})`
}

/** The id of a type, with its path if another case of the switch has the same id. */
export const tagOf = ({ cases }: Field, spec: TypeSpec): string =>
  cases.some(({ element }) => element.kind === "struct" && element.spec !== spec && element.spec.id === spec.id)
    ? fullName(spec)
    : spec.id

const structCodec = (owner: Owner, field: Field, spec: TypeSpec, { args }: Case, order: Endian): string => {
  const { module, plan } = owner
  const { parent } = field
  const name = module.nameOf(spec)
  const whenReady = (code: string): string => (module.isReady(spec) ? code : call("Codec.suspend", `() => ${code}`))
  let code = whenReady(name)
  if (args.length > 0) {
    const keys = paramsOf(spec).map((param) => keyOf(spec, param))
    // Kaitai passes an absent struct on, which fails only if it is used.
    const given = owner.print(
      (printer) =>
        object(
          args.map((arg, k) => {
            const isPassed =
              arg.optional && (arg.type.kind === "struct" || arg.type.kind === "array") && arg.kind === "member"
            return `${keys[k]}: ${isPassed ? printer.loose(arg).text + module.ts(() => "!") : printer.present(arg).text}`
          })
        ),
      true
    )
    const isConstant =
      given.site.scope.size === 0 && given.site.members.size === 0 && !given.site.isFragile && module.isReady(spec)
    code =
      isConstant && args.every(({ kind }) => kind === "constant")
        ? call(name, given.body)
        : owner.withRef(given, "params", (ref) => whenReady(call(name, ref)))
  }
  if (parent !== undefined && parent.kind !== "self" && plan.scoped.has(spec)) {
    const scope =
      parent.kind === "constant" ? "false" : owner.lambda(owner.print((printer) => printer.scopeOf(parent).text))
    code = call(owner.scoped("withParent"), scope, code)
  }
  if (order === "le" && plan.bits.needsMsbFirst(spec)) code = call("Codec.msbFirst", code)
  return field.on === undefined ? code : call(module.ksy("tagged"), quoted(tagOf(field, spec)), code)
}

export const contentsCodec = (module: Module, contents: ReadonlyArray<number>): string => {
  const isText = contents.every((byte) => byte >= 0x20 && byte < 0x7f)
  return call(
    module.ksy("contents"),
    isText ? quoted(contents.map((byte) => String.fromCharCode(byte)).join("")) : array(contents.map(hex))
  )
}

/** The options of `string` and `cstring`, if they need any. */
export const textOptions = (
  module: Module,
  { encoding }: Element & { kind: "string" },
  ...more: Array<string>
): string | undefined => {
  const members = [...(encoding.name === "utf-8" ? [] : [`encoding: ${encodingCode(module, encoding)}`]), ...more]
  return members.length === 0 ? undefined : object(members)
}

/** Bytes and text take the rest of their stream. `order` is the bit order around the field. */
export const elementCodec = (owner: Owner, field: Field, one: Case, order: Endian): string => {
  const { module } = owner
  const { element } = one
  switch (element.kind) {
    case "number":
      if (element.endian === "chosen") owner.needsScope = true
      return enumerated(owner, field, numberCodec(module, element), element.bytes * 8, element.letter === "s")
    case "bits": {
      const { bits } = element
      const isFlag = typeOfElement(element).kind === "boolean" && field.attribute.enum === undefined
      const codec = isFlag ? "Codec.bool" : `Codec.${bits > 53 ? "bigUint" : "uint"}(${bits})`
      const ordered = element.order === order ? codec : call(module.ksy("inBitOrder"), quoted(element.order), codec)
      return enumerated(owner, field, ordered, bits, false)
    }
    case "bytes":
      return "Codec.bytes()"
    case "string":
      return call("Codec.string", textOptions(module, element))
    case "struct":
      return structCodec(owner, field, element.spec, one, order)
  }
}
