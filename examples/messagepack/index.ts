// MessagePack, as plain JavaScript values. `oneOf` encodes with the first form that holds a value, so each list of forms
// runs from the shortest to the longest.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { dictionary, literal, marked, safeAsNumber } from "../common/plainValues.js"

const { array, bytes, int, oneOf, transform, uint } = Codec

/** An extension type that has no meaning here. */
export class Extension {
  constructor(
    readonly type: number,
    readonly data: Uint8Array
  ) {}
}

/**
 * An integer beyond 53 bits is a bigint, a timestamp is a `Date`, and a map with a key that is no string is a `Map`. Any
 * other bigint or `Map` would come back as a number or an object, so it is refused.
 */
export type Value = Scalar | Array<Value> | { [key: string]: Value } | Map<Value, Value>
type Scalar = null | boolean | number | bigint | string | Uint8Array | Date | Extension

/** One marker after the other, each with a number of the next width. */
const widening = (first: number, widths: Array<number>, codec = uint): Array<Codec.Codec<number>> =>
  widths.map((width, k) => marked(first + k, codec(width)))

const TextLength = oneOf([marked(0b101, uint(5), 3), ...widening(0xd9, [8, 16, 32])])
const BinaryLength = oneOf(widening(0xc4, [8, 16, 32]))
const ArrayLength = oneOf([marked(0b1001, uint(4), 4), ...widening(0xdc, [16, 32])])
const MapLength = oneOf([marked(0b1000, uint(4), 4), ...widening(0xde, [16, 32])])
const ExtensionLength = oneOf([
  ...[1, 2, 4, 8, 16].map((length, k) => literal(0xd4 + k, length)),
  ...widening(0xc7, [8, 16, 32])
])

const AnyExtension = transform(
  Codec.extend(Codec.struct({ length: Codec.derived(ExtensionLength), type: int(8) }), ({ length }) => ({
    data: bytes(length)
  })),
  {
    decode: ({ type, data }) => new Extension(type, data),
    encode: ({ type, data }) => ({ type, data }),
    is: (value) => value instanceof Extension
  }
)

const isTime = (date: unknown): boolean => date instanceof Date && !Number.isNaN(date.getTime())

/** A `Date` keeps whole milliseconds. A time that no `Date` can hold is left to `AnyExtension`. */
const timestamp = (head: Array<number>, fraction: number, whole: Codec.Codec<number>): Codec.Codec<Date> =>
  Codec.transformOrFail(Codec.sequence([Codec.magic(head), uint(fraction), whole]), {
    decode: ([nanoseconds, seconds]) => {
      const date = new Date(seconds * 1000 + Math.floor(nanoseconds / 1e6))
      return nanoseconds < 1e9 && isTime(date) ? Result.succeed(date) : Result.fail("not a time")
    },
    encode: (date) =>
      Result.succeed<[number, number]>([date.getUTCMilliseconds() * 1e6, Math.floor(date.getTime() / 1000)]),
    is: isTime
  })

const Item = Codec.suspend(() => MessagePack)

export const MessagePack: Codec.Codec<Value> = oneOf([
  Codec.string(TextLength),
  marked(0, uint(7), 1),
  marked(0b111, Codec.ranged(-32, -1), 3),
  ...widening(0xcc, [8, 16, 32]),
  ...widening(0xd0, [8, 16, 32], int),
  marked(0xcf, safeAsNumber(Codec.bigUint(64))),
  marked(0xd3, safeAsNumber(Codec.bigInt(64))),
  marked(0xca, Codec.float(32)),
  marked(0xcb, Codec.float(64)),
  marked(0b1100001, Codec.bool, 7),
  literal(0xc0, null),
  bytes(BinaryLength),
  array(Item, ArrayLength),
  dictionary(Item, MapLength),
  timestamp([0xd6, 0xff], 0, uint(32)),
  timestamp([0xd7, 0xff], 30, uint(34)),
  timestamp([0xc7, 12, 0xff], 32, transform(Codec.bigInt(64), { decode: Number, encode: BigInt })),
  AnyExtension
])
