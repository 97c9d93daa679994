import { type Element, type Field, isFramed, structsOf } from "../check/checked.js"
import { integerIn } from "../check/operators.js"
import { array, call, hex, object, quoted } from "./code.js"
import { textOptions } from "./element.js"
import type { Owner } from "./Owner.js"

// How the bytes of a field are marked off: by the library's own codecs where they mean the same, or else by a substream.

const terminatorOf = ({ attribute }: Field, element: Element | undefined): ReadonlyArray<number> | undefined =>
  element?.kind === "string" ? element.terminator : attribute.terminator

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
  const options = [
    size && `size: ${size === "eos" ? '"rest"' : owner.amount(field.size!)}`,
    terminator && `terminator: ${array(terminator.map(hex))}`,
    size && padRight !== undefined && `padRight: ${hex(padRight)}`,
    terminator && include && "include: true",
    !size && !consume && "consume: false",
    !size && !eosError && "eosError: false",
    process && `process: ${processCall()}`
  ]
  return call(owner.scoped("substream"), object(options.filter((option) => typeof option === "string")), inner)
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
  if (isWide && ((integerIn(field.size) ?? 1n) % 2n !== 0n || padRight !== undefined)) return undefined
  if (endsAtZero && (padRight ?? 0) === 0) return sized("pad: 0")
  return terminator === undefined && padRight === 0x20 ? sized("pad: 0x20") : undefined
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
    (!isPayload && structsOf(field).some((spec) => owner.plan.scoped.has(spec)))
  ) {
    return substream(owner, field, element, inner())
  }
  return owner.withAmount(field.size, "size", (size) =>
    isPayload ? call("Codec.bytes", size) : call("Codec.sized", size, inner(), '{ trailing: "ignore" }')
  )
}
