import * as Codec from "effect-bitcodec"

export const sameBytes = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, k) => byte === b[k])

/** The rest of the region, which is left for the next field. Unlike a `peek`, it need not match what is written. */
const Original = Codec.make<Uint8Array>({
  bits: { min: 0, max: 0 },
  read: (reader) => {
    const { position } = reader
    const bytes = reader.readBytes(reader.remaining / 8)
    reader.seek(position)
    return bytes
  },
  write: () => {}
})

/**
 * Two fields, for data that fills a region and can be stored in many ways. `original` is written back for as long as
 * `value` says the same. Once that is edited, or where `original` is left out, it is encoded anew.
 */
export const keepOriginal = <A>(codec: Codec.Codec<A>) => {
  const saysTheSame = (original: Uint8Array, fresh: Uint8Array): boolean => {
    const before = Codec.decodeResult(codec)(original)
    const again = before._tag === "Success" ? Codec.encodeResult(codec)(before.success) : before
    return again._tag === "Success" && sameBytes(again.success, fresh)
  }
  const preferring = (original: Uint8Array) => ({
    decode: (bytes: Uint8Array) => bytes,
    encode: (fresh: Uint8Array) => (saysTheSame(original, fresh) ? original : fresh)
  })
  return Codec.extend(Codec.struct({ original: Codec.withDefault(Original, new Uint8Array(0)) }), ({ original }) => ({
    value: Codec.tunnel(codec, Codec.compute([original], preferring))
  }))
}
