// The wire formats of Kulestar's BinaryIO, a writer for game networking. Its numbers are little-endian.
import * as Codec from "effect-bitcodec"

const little = { endian: "little" } as const

export const CompressedUint: Codec.Codec<number> = Codec.compressedUint
export const CompressedInt: Codec.Codec<number> = Codec.compressedInt

export const UInt24: Codec.Codec<number> = Codec.uint(24, little)
export const UInt40: Codec.Codec<number> = Codec.uint(40, little)
export const UInt48: Codec.Codec<number> = Codec.uint(48, little)
export const UInt56: Codec.Codec<bigint> = Codec.bigUint(56, little)

/** The signed integers are offset binary: the value plus 2^(n-1) - 1. */
const offsetBinary = (bits: number): Codec.Codec<number> =>
  Codec.lsbFirst(Codec.ranged(1 - 2 ** (bits - 1), 2 ** (bits - 1)))

export const Int24: Codec.Codec<number> = offsetBinary(24)
export const Int40: Codec.Codec<number> = offsetBinary(40)
export const Int48: Codec.Codec<number> = offsetBinary(48)
export const Int56: Codec.Codec<bigint> = Codec.transform(UInt56, {
  decode: (raw) => raw - (2n ** 55n - 1n),
  encode: (value) => value + (2n ** 55n - 1n)
})

export const ShortString: Codec.Codec<string> = Codec.string(Codec.compressedUint)
export const LongString: Codec.Codec<string> = Codec.string(Codec.uint(32, little))

export const range = (min: number, max: number, bits: 8 | 16 | 24 | 32 = 8): Codec.Codec<number> =>
  Codec.lsbFirst(Codec.quantized({ min, max, bits, rounding: "truncate" }))

const wrap = (degrees: number): number =>
  degrees - Math.sign(degrees) * 360 * Math.ceil((Math.abs(degrees) - 180) / 360)

/** Degrees, wrapped to -180 to 180. */
export const Rotation: Codec.Codec<number> = Codec.transform(range(-180, 180), {
  decode: (degrees) => degrees,
  encode: wrap
})

const flags = (count: number): Codec.Codec<Array<boolean>> => Codec.array(Codec.bool, count)

/** Flags, the most significant bit first, padded to whole bytes. */
export const bitBlock = (count: number): Codec.Codec<Array<boolean>> => Codec.sized(Math.ceil(count / 8), flags(count))

/** A bit block whose last partial byte lies in the low bits. */
export const roundBitBlock = (count: number): Codec.Codec<Array<boolean>> => {
  const whole = count - (count % 8)
  return Codec.transform(Codec.sequence([flags(whole), Codec.padding(-count & 7), flags(count % 8)]), {
    decode: ([head, tail]) => [...head, ...tail],
    encode: (all): [Array<boolean>, Array<boolean>] => [all.slice(0, whole), all.slice(whole)]
  })
}

const netHeader = { type: Codec.uint(8), mark: Codec.magic([69]) }

export const NetHeader = Codec.struct(netHeader)

export const message = <A>(content: Codec.Codec<A>) =>
  Codec.struct({ ...netHeader, content: Codec.lengthPrefixed(Codec.int(32, little), content) })

export const shortPackage = <A>(content: Codec.Codec<A>): Codec.Codec<A> =>
  Codec.lengthPrefixed(Codec.uint(16, little), content)
export const longPackage = <A>(content: Codec.Codec<A>): Codec.Codec<A> =>
  Codec.lengthPrefixed(Codec.int(32, little), content)
