// The local header of an entry, its data and its data descriptor. The directory is the authority on what they repeat.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { deflateRawSync, inflateRawSync } from "node:zlib"
import { Extra, Format, text, u16, u32, u64, ZIP64_EXTRA } from "./fields.js"

const { compute, constant, derived, magic, oneOf, padding, sequence, struct } = Codec

interface Central extends Record<"crc" | "compressedSize" | "size", Codec.Ref<number>> {
  readonly format: Codec.Ref<Format>
  readonly name: Codec.Ref<string>
}

const deflate = {
  encode: (bytes: Uint8Array) => deflateRawSync(bytes),
  decode: (bytes: Uint8Array, { maxLength }: { maxLength: number }) =>
    Result.try(() => inflateRawSync(bytes, { maxOutputLength: Math.min(maxLength, 2 ** 31) }))
}

/** Without the ZIP64 field, whose sizes an edit would make wrong. */
const Extras = Codec.transform(Codec.array(Extra), {
  decode: (all) => all.filter(({ id }) => id !== ZIP64_EXTRA),
  encode: (all) => all
})

const allOf = (...fields: Array<Codec.Codec<void>>) => constant(sequence(fields), [])

export const local = ({ format, name, crc, compressedSize, size }: Central) => {
  const hasDescriptor = compute([format], ({ flags }) => flags.descriptor)
  const method = compute([format], (given) => (given.flags.encrypted ? "encrypted" : given.method))
  const content = Codec.checksummed(Codec.bytes(size), { sum: crc, algorithm: Codec.crc32 })

  // Writers leave zeros or ones in these too, so any value is read.
  const copy = (field: Codec.Ref<number>) => {
    const value = compute([hasDescriptor, field], (later, n) => (later ? 0 : n))
    return oneOf([constant(u32, value), padding(32)])
  }
  const descriptor = (long: Codec.Codec<number>) =>
    allOf(constant(u32, crc), constant(long, compressedSize), constant(long, size))
  const Descriptor = allOf(oneOf([magic("PK\x07\x08"), padding(0)]), oneOf([descriptor(u32), descriptor(u64)]))

  return struct({
    signature: magic("PK\x03\x04"),
    format: oneOf([constant(Format, format), padding(80)]),
    crc: copy(crc),
    compressedSize: copy(compressedSize),
    size: copy(size),
    nameLength: derived(u16),
    extraLength: derived(u16)
  }).pipe(
    Codec.extend(({ nameLength, extraLength }) => ({
      name: constant(text(format, nameLength), name),
      extra: Codec.sized(extraLength, Extras),
      supported: Codec.ensure(
        compute([method], (one) => one === "stored" || one === "deflated"),
        "the entry is encrypted, or neither stored nor deflated"
      ),
      data: Codec.sized(
        compressedSize,
        Codec.dynamic(method, (one) => (one === "stored" ? content : Codec.tunnel(content, deflate)))
      ),
      descriptor: Codec.when(hasDescriptor, Descriptor)
    }))
  )
}
