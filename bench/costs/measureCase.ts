// A process for the rows of one case: measureCase CASE PLACE…. It prints their `Times` as JSON.
import { type Pace, race } from "../measure.js"
import { cases, prepare, rowsOf } from "./rows.js"

const ITEMS = 5000
const pace: Pace = { rounds: 5, turn: 2e6, warmUp: 3e7 }

/** Nanoseconds for each item, by direction and contestant. */
export type Times = Record<"decode" | "encode", Record<"compiled" | "interpreted" | "plain", number>>

const [index, ...places] = process.argv.slice(2)
// All places are prepared first, so that the library's shared code has met several codecs whatever the filter is.
const rows = rowsOf(cases[Number(index)]).map((row) => ({ place: row.place, ways: prepare(row, ITEMS) }))

const times = places.map((place) => {
  const { ways } = rows.find((row) => row.place === place)!
  const measure = (direction: keyof Times, inputs: "bytes" | "values"): object => {
    const contestants = Object.entries(ways).map(([who, way]) => [who, { run: way[direction], inputs: way[inputs] }])
    const perCall = Object.entries(race(Object.fromEntries(contestants), pace))
    return Object.fromEntries(perCall.map(([who, time]) => [who, place === "alone" ? time : time / ITEMS]))
  }
  return { decode: measure("decode", "bytes"), encode: measure("encode", "values") }
})
console.log(JSON.stringify(times))
