// Parts for formats that hold plain JavaScript values in a `oneOf`. Each transform says with `is` which values are its own,
// so that the encoder need not find out by trying.
import * as Codec from "effect-bitcodec"

const { constant, transform, uint } = Codec

/** `codec`, after a marker of `bits` bits. */
export const marked = <A>(marker: number, codec: Codec.Codec<A>, bits = 8): Codec.Codec<A> =>
  Codec.only([constant(uint(bits), marker), codec])

/** One byte that stands for a value. */
export const literal = <const A>(byte: number, value: A): Codec.Codec<A> =>
  transform(constant(uint(8), byte), { decode: () => value, encode: () => undefined, is: (given) => given === value })

export const narrowed = (n: bigint): number | bigint => (Number.isSafeInteger(Number(n)) ? Number(n) : n)

/** Whether `narrowed` can give this. */
export const isInteger = (value: unknown): value is number | bigint =>
  typeof value === "bigint" ? !Number.isSafeInteger(Number(value)) : Number.isSafeInteger(value)

/** A number where that is exact, and otherwise a bigint. */
export const safeAsNumber = (codec: Codec.Codec<bigint>): Codec.Codec<number | bigint> =>
  transform(codec, { decode: narrowed, encode: BigInt, is: isInteger })

/** A `Map` if a key is no string. Of equal keys, the last one counts. */
export type Dictionary<A> = { [key: string]: A } | Map<A, A>

const hasTextKeys = (map: Map<unknown, unknown>): boolean => [...map.keys()].every((key) => typeof key === "string")

const isDictionary = (value: unknown): boolean =>
  typeof value === "object" &&
  value !== null &&
  (value instanceof Map ? !hasTextKeys(value) : (Object.getPrototypeOf(value) ?? Object.prototype) === Object.prototype)

const viaMap = <A>(items: Array<A>): Dictionary<A> => {
  const map = new Map(Array.from({ length: items.length / 2 }, (_, k) => [items[2 * k], items[2 * k + 1]]))
  return hasTextKeys(map) ? Object.fromEntries(map) : map
}

/** From keys and values in turn. */
export const toDictionary = <A>(items: Array<A>): Dictionary<A> => {
  const record: { [key: string]: A } = {}
  for (let k = 0; k < items.length; k += 2) {
    const key = items[k]
    // Assigning to `__proto__` would set the prototype.
    if (typeof key !== "string" || key === "__proto__") return viaMap(items)
    record[key] = items[k + 1]
  }
  return record
}

/** `count` keys, each with its value. A `record` would not do: it is an object or a `Map` before it has seen the keys. */
export const dictionary = <A>(
  item: Codec.Codec<A | string>,
  count: Codec.Codec<number>
): Codec.Codec<Dictionary<A | string>> =>
  transform(Codec.array(item, transform(count, { decode: (n) => n * 2, encode: (n) => n / 2 })), {
    decode: toDictionary,
    encode: (map) => {
      const items: Array<A | string> = []
      if (map instanceof Map) for (const [key, value] of map) items.push(key, value)
      else for (const key of Object.keys(map)) items.push(key, map[key])
      return items
    },
    is: isDictionary
  })
