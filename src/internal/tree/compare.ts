// The one comparison of values. It keeps no cache, because users may change a value between two encodes.

// Distances, from the least to the greatest. They add up over the members of a value.

/** Two instances show nothing of what they hold, so they may or may not be the same. */
const UNSEEN = Number.MIN_VALUE
/** The same members, in an instance of another class. */
export const OTHER_CLASS = 2 ** -1030
/** From here on numbers differ, by the distance. `Infinity` is for any other difference. */
export const ROUNDED = 2 ** -990

/** The keys of two objects that count. One that holds `undefined` is as good as absent. */
export type Keys = "all" | "of the first" | "shared"

type Members = Readonly<Record<string, unknown>>

const isLazy = (value: object): boolean => "~effect-bitcodec/Lazy" in value

/** One that cannot be read equals nothing. */
const contentOf = (lazy: { get?: () => unknown }): unknown => {
  try {
    return lazy.get?.()
  } catch (thrown) {
    const tag = (thrown as { _tag?: unknown } | undefined)?._tag
    if (tag === "DecodeError" || tag === "SourceError") return Symbol()
    throw thrown
  }
}

const bytesOf = (data: ArrayBufferView | ArrayBuffer): Uint8Array =>
  "buffer" in data ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data)

const classOf = (value: object): unknown => Object.getPrototypeOf(value) ?? Object.prototype

const ofItems = (a: ArrayLike<unknown>, b: ArrayLike<unknown>, keys: Keys, bound: number): number => {
  let sum = a.length === b.length ? 0 : Infinity
  for (let k = 0; k < a.length && sum < bound; k++) if (a[k] !== b[k]) sum += distance(a[k], b[k], keys, bound)
  return sum
}

/** What an instance gives through its getters, `valueOf` and `toJSON`. An object from there may lead on without end. */
const shownBy = (value: object): Array<unknown> => {
  const shown: Array<unknown> = []
  for (let from = classOf(value); from !== Object.prototype; from = classOf(from as object)) {
    for (const [key, member] of Object.entries(Object.getOwnPropertyDescriptors(from))) {
      try {
        const one: unknown = (key === "valueOf" || key === "toJSON" ? member.value : member.get)?.call(value)
        shown.push(Object(one) !== one || ArrayBuffer.isView(one) ? one : undefined)
      } catch {
        shown.push(undefined)
      }
    }
  }
  return shown
}

const ofMembers = (a: Members, b: Members, keys: Keys, bound: number): number => {
  if (a["_tag"] !== b["_tag"]) return Infinity
  const [own, other] = [Object.keys(a), Object.keys(b)]
  let sum = classOf(a) === classOf(b) ? 0 : OTHER_CLASS
  if (own.length === 0 && classOf(a) !== Object.prototype && a["_tag"] === undefined) {
    // What a URL or an instance with private fields holds shows only in its text and its getters.
    if (typeof a.toString === "function" && typeof b.toString === "function" && `${a}` !== `${b}`) return Infinity
    if (sum === 0 && ofItems(shownBy(a), shownBy(b), keys, ROUNDED) > 0) return Infinity
    sum += UNSEEN
  }
  const compared = keys === "shared" && own.some((key) => key in b) ? own.filter((key) => key in b) : own
  for (const key of compared) {
    if (a[key] !== undefined && (sum += distance(a[key], b[key], keys, bound)) >= bound) return sum
  }
  return keys === "all" && other.some((key) => a[key] === undefined && b[key] !== undefined) ? Infinity : sum
}

/** How far two values are apart. It may stop once that reaches `bound`. */
export const distance = (a: unknown, b: unknown, keys: Keys, bound = Infinity): number => {
  if (a === b || Object.is(a, b)) return 0
  if (typeof a === "number" && typeof b === "number") return Math.max(Math.abs(a - b) || Infinity, ROUNDED)
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return Infinity
  if (isLazy(a) || isLazy(b)) return distance(contentOf(a), contentOf(b), keys, bound)
  if (Object.prototype.toString.call(a) !== Object.prototype.toString.call(b)) return Infinity
  if (a instanceof Date) return distance(a.getTime(), (b as Date).getTime(), keys)
  if (a instanceof Map || a instanceof Set) return ofItems([...a], [...(b as Iterable<unknown>)], keys, bound)
  if (Array.isArray(a) || (ArrayBuffer.isView(a) && "length" in a)) return ofItems(a as never, b as never, keys, bound)
  if (ArrayBuffer.isView(a) || a instanceof ArrayBuffer) return ofItems(bytesOf(a), bytesOf(b as never), keys, bound)
  return ofMembers(a as Members, b as Members, keys, bound)
}

export const sameValue = (a: unknown, b: unknown): boolean => a === b || distance(a, b, "all", ROUNDED) < ROUNDED

/** The same, but false where nothing shows that it is true. */
export const surelySame = (a: unknown, b: unknown): boolean => distance(a, b, "all", UNSEEN) === 0
