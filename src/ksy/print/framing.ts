import { type Element, type Field, isFramed, structsOf } from "../check/checked.js"
import type { TypeSpec } from "../read/model.js"
import { array, call, hex, object, quoted } from "./code.js"
import { textOptions } from "./element.js"
import type { Owner } from "./Owner.js"
import type { Plan } from "./Plan.js"

// How the bytes of a field are marked off: by the library's own codecs where they mean the same, or else by a substream.

const terminatorOf = ({ attribute }: Field, element: Element | undefined): ReadonlyArray<number> | undefined =>
  element?.kind === "string" ? element.terminator : attribute.terminator

/** A region in the bit order of its type, so that it sees the bits that the type leaves of its last byte. */
export const inOrderOf = ({ bits }: Plan, spec: TypeSpec, region: string): string =>
  bits.orderOf(spec) === "le" && bits.endsMidByte.has(spec) ? call("Codec.lsbFirst", region) : region

const substream = (owner: Owner, field: Field, element: Element | undefined, inner: string): string => {
  const { size, padRight, include, consume, eosError, process } = field.attribute
  const terminator = terminatorOf(field, element)
  const processCall = (): string =>
    owner.lambda(
      owner.print((printer) =>
        call(
          owner.module.ksy("process"),
          quoted(process!.path.join(".")),
          ...field.processArgs.map((arg) => printer.present(arg).text)
        )
      )
    )
  const structs = structsOf(field)
  const holdsStruct = element === undefined ? structs.length > 0 : element.kind === "struct"
  // Other processes may store the same content in several ways.
  const isPacked = process !== undefined && !["xor", "rol", "ror"].includes(process.path.join("."))
  const passesOver = terminator === undefined ? isPacked && padRight === undefined : size !== undefined || !eosError
  owner.needsStream ||= size === undefined || size === "eos"
  // Only reading back shows whether what follows such a field agrees with it.
  owner.needsScope ||= size === undefined && !(consume && eosError)
  const withSize = (given: string | undefined): string => {
    const options = [
      given && `size: ${given}`,
      terminator && `terminator: ${array(terminator.map(hex))}`,
      size && padRight !== undefined && `padRight: ${hex(padRight)}`,
      terminator && include && "include: true",
      !size && !consume && "consume: false",
      !size && !eosError && "eosError: false",
      process && `process: ${processCall()}`,
      holdsStruct && "keep: true",
      passesOver && owner.keepAs(field.attribute)
    ]
    const code = call(owner.module.ksy("substream"), object(options.filter((one) => typeof one === "string")), inner)
    return structs.length === 1 && field.on === undefined ? inOrderOf(owner.plan, structs[0], code) : code
  }
  if (size === undefined || size === "eos") return withSize(size && '"rest"')
  return owner.isPlain ? owner.withAmount(field.size!, "size", withSize) : withSize(owner.amount(field.size!))
}

const textCodec = (owner: Owner, field: Field, element: Element & { kind: "string" }): string | undefined => {
  const { size, padRight, include, consume, eosError } = field.attribute
  const { terminator, encoding } = element
  const isWide = encoding.name.startsWith("utf-16")
  const endsAtZero = !include && terminator?.length === (isWide ? 2 : 1) && terminator.every((byte) => byte === 0)
  const sized = (...more: Array<string>): string => {
    const options = textOptions(owner.module, element, ...more)
    return owner.withAmount(field.size!, "size", (amount) => call("Codec.string", amount, options))
  }
  if (size === undefined)
    return endsAtZero && consume && eosError ? call("Codec.cstring", textOptions(owner.module, element)) : undefined
  if (size === "eos") return undefined
  if (terminator === undefined && padRight === undefined) return sized()
  // What follows a terminator has to be kept, which takes a substream.
  return !isWide && terminator === undefined && padRight === 0x20 ? sized("pad: 0x20") : undefined
}

/** `inner` gives the codec of the content. Without `element`, that is a switch. */
export const framed = (owner: Owner, field: Field, element: Element | undefined, inner: () => string): string => {
  const { attribute } = field
  const terminator = terminatorOf(field, element)
  if (element?.kind === "number" || element?.kind === "bits" || (!isFramed(attribute) && terminator === undefined))
    return inner()
  const isWhole = attribute.process === undefined && terminator === undefined && attribute.padRight === undefined
  const isPayload = element?.kind === "bytes" || element?.kind === "string"
  if (isWhole && isPayload && attribute.size === "eos") return inner()
  const text =
    element?.kind === "string" && attribute.process === undefined ? textCodec(owner, field, element) : undefined
  if (text !== undefined) return text
  if (
    !isWhole ||
    field.size === undefined ||
    (!isPayload && !structsOf(field).every((spec) => owner.plan.fillsPlainly(spec)))
  ) {
    return substream(owner, field, element, inner())
  }
  return owner.withAmount(field.size, "size", (size) =>
    isPayload ? call("Codec.bytes", size) : call("Codec.sized", size, inner(), '{ trailing: "ignore" }')
  )
}
