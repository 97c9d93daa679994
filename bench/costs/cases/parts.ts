// What the cases are made of. Values depend only on the item's number, so both ways of a case hold the same data.
import * as Option from "effect/Option"
import * as C from "effect-bitcodec"

export const [u8, u16, u32] = [C.uint(8), C.uint(16), C.uint(32)]

/** A number below `bound` that a branch predictor cannot guess from `k`. */
export const below = (bound: number, k: number): number => {
  const mixed = Math.imul(k + 1, 0x9e3779b1)
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 8) % bound
}

export interface Point {
  readonly x: number
  readonly y: number
}

export const Point = () => C.struct({ x: u16, y: u16 })

/** Its first byte is neither 0 nor 255, which are left for terminators. */
export const point = (k: number): Point => ({ x: 256 + below(30_000, k), y: below(65_536, k + 1) })

export const listOf = <A>(length: number, k: number, item: (k: number) => A): Array<A> =>
  Array.from({ length }, (_, n) => item(k * 16 + n))

export const points = (k: number): Array<Point> => listOf(1 + below(6, k), k, point)
export const numbers = (k: number): Array<number> => listOf(1 + below(12, k), k, (n) => 1 + below(250, n))
export const letters = (length: number, k: number): string =>
  String.fromCharCode(...listOf(length, k, (n) => 97 + below(26, n)))
export const word = (k: number): string => letters(3 + below(12, k), k)
export const block = (k: number): Uint8Array => Uint8Array.from(listOf(16, k, (n) => below(256, n)))

export const isPresent = (k: number): boolean => below(4, k) > 0
export const maybe = <A>(k: number, value: (k: number) => A): Option.Option<A> =>
  isPresent(k) ? Option.some(value(k)) : Option.none()

export const kinds = ["Move", "Say", "Quit"] as const
export const eventFields = () => ({ Move: { x: u16, y: u16 }, Say: { text: C.string(u8) }, Quit: { code: u32 } })
export const eventBody = (k: number): object => [point(k), { text: word(k) }, { code: k }][below(3, k)]
export const event = (k: number): object => ({ _tag: kinds[below(3, k)], ...eventBody(k) })

/** The cases of a union of events. `head` gives fields that go first. */
export const eventCases = (head: (tag: number) => object = () => ({}), tagOf = (tag: number): unknown => tag): never =>
  Object.fromEntries(
    kinds.map((name, tag) => [name, [tagOf(tag), C.struct({ ...head(tag), ...eventFields()[name] })]])
  ) as never

export const Event = (): C.Codec<unknown> => C.union(u8, eventCases())
