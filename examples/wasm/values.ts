// Numbers, vectors and names. Any LEB128 number may be padded, and linkers rely on it, so each remembers its `width` in
// bytes. Leave that out for the shortest form.
import * as Codec from "effect-bitcodec"

const { keepWidth, refine, varint } = Codec

export type Padded<A> = A & { width?: number }

const integer = <N extends number | bigint>(
  leb128: Codec.Codec<N>,
  min: N,
  max: N
): Codec.Codec<Padded<{ value: N }>> =>
  keepWidth(leb128, (number) => ({
    value: refine(
      number,
      (n) => n >= min && n <= max,
      (n) => `${n} is not in ${min} to ${max}`
    )
  }))

export const u32 = integer(varint, 0, 2 ** 32 - 1)
export const i32 = integer(Codec.signedVarint, -(2 ** 31), 2 ** 31 - 1)
export const u64 = integer(Codec.bigVarint, 0n, 2n ** 64n - 1n)
export const i64 = integer(Codec.bigSignedVarint, -(2n ** 63n), 2n ** 63n - 1n)

/** A number cannot hold the sign or the payload of a NaN, so all but the usual NaN stay as their bits. */
const float = (width: 32 | 64, infinity: bigint, usualNan: bigint): Codec.Codec<number | { nan: bigint }> => {
  const isOtherNan = (bits: bigint): boolean => BigInt.asUintN(width - 1, bits) > infinity && bits !== usualNan
  const nan = refine(Codec.bigUint(width, { endian: "little" }), isOtherNan, "expected a NaN with a sign or a payload")
  return Codec.oneOf([Codec.struct({ nan }), Codec.float(width, { endian: "little" })])
}

export const f32 = float(32, 0x7f800000n, 0x7fc00000n)
export const f64 = float(64, 0x7ff00000_00000000n, 0x7ff80000_00000000n)

export const vector = <A>(item: Codec.Codec<A>): Codec.Codec<Padded<{ items: Array<A> }>> =>
  keepWidth(varint, (count) => ({ items: Codec.array(item, count) }))

export const Name: Codec.Codec<Padded<{ text: string }>> = keepWidth(varint, (size) => ({ text: Codec.string(size) }))

export const Bytes: Codec.Codec<Padded<{ bytes: Uint8Array }>> = keepWidth(varint, (size) => ({
  bytes: Codec.bytes(size)
}))

/** `codec`, after its size in bytes. */
export const withSize = <A extends object>(codec: Codec.Codec<A>): Codec.Codec<Padded<{ content: A }>> =>
  keepWidth(varint, (size) => ({ content: Codec.lengthPrefixed(size, codec) }))
