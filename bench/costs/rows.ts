import * as C from "effect-bitcodec"
import assert from "node:assert/strict"
import type { Case, Pair, Way } from "./Case.js"
import { choices } from "./cases/choices.js"
import { lists } from "./cases/lists.js"
import { pointers } from "./cases/pointers.js"
import { regions } from "./cases/regions.js"
import { values } from "./cases/values.js"
import { workedOut } from "./cases/workedOut.js"

export const cases: ReadonlyArray<Case> = [...values, ...lists, ...choices, ...regions, ...pointers, ...workedOut]

type Codec = C.Codec<unknown>
const region = (item: Codec): Codec => C.lengthPrefixed(C.uint(16), item)

/** What is around each item of the array. An item that is alone is in no array, and gets a call to itself. */
const places = {
  alone: undefined,
  array: (item: Codec): Codec => item,
  region,
  target: (item: Codec, { fillsRegion }: Pair): Codec => C.pointer(C.uint(32), fillsRegion ? region(item) : item)
}

export type Place = keyof typeof places

export interface Row {
  readonly name: string
  readonly of: Case
  readonly place: Place
}

/** An item that fills its region can be in an array only inside one, which is the next row. */
export const rowsOf = (of: Case): Array<Row> =>
  (Object.keys(places) as Array<Place>)
    .filter((place) => place !== "array" || !of.make().fillsRegion)
    .map((place) => ({ name: `${of.name} [${place}]`, of, place }))

/** One way of a row on one engine, with its inputs for each direction. */
export interface Prepared {
  readonly decode: (bytes: Uint8Array) => unknown
  readonly encode: (value: never) => Uint8Array
  readonly bytes: ReadonlyArray<Uint8Array>
  readonly values: ReadonlyArray<unknown>
}

type Step = (item: never) => unknown

const inPlace =
  (step: Step) =>
  (items: Array<unknown>): unknown => {
    for (let k = 0; k < items.length; k++) items[k] = step(items[k] as never)
    return items
  }

const prepareWay = (way: Way, pair: Pair, place: Place, count: number, compile: boolean): Prepared => {
  const around = places[place]
  const codec = around === undefined ? way.codec : C.array(around(way.codec, pair), count)
  const [read, write] = [C.decodeSync(codec, { compile }), C.encodeSync(codec, { compile })]
  const { afterDecode, beforeEncode } = way
  const after = afterDecode && around ? inPlace(afterDecode) : afterDecode
  const before = beforeEncode && around ? (items: Array<never>) => items.map(beforeEncode) : beforeEncode
  const decode: Prepared["decode"] = after ? (bytes) => after(read(bytes) as never) : read
  const encode: Prepared["encode"] = before ? (value) => write(before(value)) : write
  // Inputs are taken in turn, and their number must be a power of two.
  const items = Array.from({ length: around ? count : 2 ** Math.floor(Math.log2(count)) }, (_, k) => way.value(k))
  const given = around ? [items] : items
  // The bytes of a small array move out of the heap at its first view, which no decode should pay for.
  const bytes = given.map((value) => new Uint8Array(encode(value as never).buffer))
  bytes.forEach((input, k) => assert.deepEqual(forced(decode(input)), forced(given[k])))
  return { decode, encode, bytes, values: way.reencodes ? bytes.map(decode) : given }
}

const forced = (value: unknown): unknown =>
  Array.isArray(value) ? value.map(forced) : ((value as Partial<C.Lazy<unknown>> | null)?.get?.() ?? value)

/** The contestants of a row, after a check that each reads back what it wrote, and that their bytes agree. */
export const prepare = ({ of, place }: Row, count: number): Record<"compiled" | "interpreted" | "plain", Prepared> => {
  const pair = of.make()
  const compiled = prepareWay(pair.written, pair, place, count, true)
  const interpreted = prepareWay(pair.written, pair, place, count, false)
  const plain = prepareWay(pair.plain, pair, place, count, true)
  assert.deepEqual(interpreted.bytes, compiled.bytes, "the engines give other bytes")
  if (pair.differs === undefined) assert.deepEqual(plain.bytes, compiled.bytes, "the baseline gives other bytes")
  return { compiled, interpreted, plain }
}
