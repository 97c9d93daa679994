// MessagePack, as plain JavaScript values. `oneOf` encodes with the first form that holds a value, so each list of forms
// runs from the shortest to the longest.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"

const { array, bytes, constant, int, oneOf, refine, sequence, struct, transform, transformOrFail, uint } = Codec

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
export type Value = Scalar | Array<Value> | Dictionary
type Dictionary = { [key: string]: Value } | Map<Value, Value>
type Scalar = null | boolean | number | bigint | string | Uint8Array | Date | Extension

/** `codec`, after a marker of `bits` bits. */
const marked = <A extends NonNullable<unknown>>(marker: number, codec: Codec.Codec<A>, bits = 8): Codec.Codec<A> =>
  transform(struct({ marker: constant(uint(bits), marker), value: codec as Codec.Codec<NonNullable<unknown>> }), {
    decode: ({ value }) => value as A,
    encode: (value) => ({ value })
  })

/** One marker after the other, each with a number of the next width. */
const widening = (first: number, widths: Array<number>, codec = uint): Array<Codec.Codec<number>> =>
  widths.map((width, k) => marked(first + k, codec(width)))

const Nil = transform(constant(uint(8), 0xc0), { decode: () => null, encode: () => undefined })

const safeAsNumber = (codec: Codec.Codec<bigint>): Codec.Codec<number | bigint> =>
  transform(codec, {
    decode: (n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n),
    // The codec refuses whatever is no bigint by then.
    encode: (n) => (Number.isSafeInteger(n) ? BigInt(n) : (n as bigint))
  })

const numbers = [
  marked(0, uint(7), 1),
  marked(0b111, Codec.ranged(-32, -1), 3),
  ...widening(0xcc, [8, 16, 32]),
  ...widening(0xd0, [8, 16, 32], int),
  marked(0xcf, safeAsNumber(Codec.bigUint(64))),
  marked(0xd3, safeAsNumber(Codec.bigInt(64))),
  marked(0xca, Codec.float(32)),
  marked(0xcb, Codec.float(64))
]

const TextLength = oneOf([marked(0b101, uint(5), 3), ...widening(0xd9, [8, 16, 32])])
const BinaryLength = oneOf(widening(0xc4, [8, 16, 32]))
const ArrayLength = oneOf([marked(0b1001, uint(4), 4), ...widening(0xdc, [16, 32])])
const MapLength = oneOf([marked(0b1000, uint(4), 4), ...widening(0xde, [16, 32])])
const ExtensionLength = oneOf([
  transform(
    refine(uint(8), (marker) => marker >= 0xd4 && marker <= 0xd8, "expected a fixext marker"),
    {
      decode: (marker) => 2 ** (marker - 0xd4),
      encode: (length) => 0xd4 + Math.log2(length)
    }
  ),
  ...widening(0xc7, [8, 16, 32])
])

const AnyExtension = transform(
  Codec.extend(struct({ length: Codec.derived(ExtensionLength), type: int(8) }), ({ length }) => ({
    data: bytes(length)
  })),
  { decode: ({ type, data }) => new Extension(type, data), encode: ({ type, data }) => ({ type, data }) }
)

/** A `Date` keeps whole milliseconds. A time that no `Date` can hold is left to `AnyExtension`. */
const timestamp = (head: Array<number>, fraction: number, whole: Codec.Codec<number>): Codec.Codec<Date> =>
  transformOrFail(sequence([Codec.magic(head), uint(fraction), whole]), {
    decode: ([nanoseconds, seconds]) =>
      nanoseconds < 1e9 && Math.abs(seconds) < 8.64e12
        ? Result.succeed(new Date(seconds * 1000 + Math.floor(nanoseconds / 1e6)))
        : Result.fail("not a time"),
    encode: (date) =>
      date instanceof Date
        ? Result.succeed<[number, number]>([date.getUTCMilliseconds() * 1e6, Math.floor(date.getTime() / 1000)])
        : Result.fail("expected a Date")
  })

const Item = Codec.suspend(() => MessagePack)

const isRecord = (value: unknown): boolean =>
  typeof value === "object" && value !== null && (Object.getPrototypeOf(value) ?? Object.prototype) === Object.prototype

const hasTextKeys = (map: Map<unknown, unknown>): boolean => [...map.keys()].every((key) => typeof key === "string")

const viaMap = (items: Array<Value>): Dictionary => {
  const map = new Map(Array.from({ length: items.length / 2 }, (_, k) => [items[2 * k], items[2 * k + 1]]))
  return hasTextKeys(map) ? Object.fromEntries(map) : map
}

/** Keys and values in turn. */
const Entries = transform(array(Item, transform(MapLength, { decode: (n) => n * 2, encode: (n) => n / 2 })), {
  decode: (items): Dictionary => {
    const record: { [key: string]: Value } = {}
    for (let k = 0; k < items.length; k += 2) {
      const key = items[k]
      // Assigning to `__proto__` would set the prototype.
      if (typeof key !== "string" || key === "__proto__") return viaMap(items)
      record[key] = items[k + 1]
    }
    return record
  },
  encode: (map) => {
    if (map instanceof Map) return [...map].flat()
    const items: Array<Value> = []
    for (const key of Object.keys(map)) items.push(key, map[key])
    return items
  },
  // Without this, `oneOf` would find out by decoding each map again.
  is: (value) => (value instanceof Map ? !hasTextKeys(value) : isRecord(value))
})

export const MessagePack: Codec.Codec<Value> = oneOf([
  Codec.string(TextLength),
  ...numbers,
  marked(0b1100001, Codec.bool, 7),
  Nil,
  bytes(BinaryLength),
  array(Item, ArrayLength),
  Entries,
  timestamp([0xd6, 0xff], 0, uint(32)),
  timestamp([0xd7, 0xff], 30, uint(34)),
  timestamp([0xc7, 12, 0xff], 32, transform(Codec.bigInt(64), { decode: Number, encode: BigInt })),
  AnyExtension
])
