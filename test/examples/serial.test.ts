import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import { createReadStream, readFileSync } from "node:fs"
import { pipeline } from "node:stream/promises"
import { Frame, frames, framesOf, frameTransform } from "../../examples/serial/index.js"

const PATH = "examples/serial/line.ubx"
const line = new Uint8Array(readFileSync(PATH))
const good = JSON.parse(readFileSync("examples/serial/line.json", "utf8"))

/** The message that gpsd's text stands for. */
const messageOf = (text) => {
  const numbers = text.match(/(?<= )-?\d+/g)?.map(Number)
  const [messageClass, messageId] = [...text.matchAll(/ x(\w\w)/g)].map(([, digits]) => parseInt(digits, 16))
  if (text.startsWith("UBX-ACK"))
    return { _tag: text.includes("NAK") ? "Refused" : "Accepted", messageClass, messageId }
  if (text.startsWith("UBX-INF")) return { _tag: "Warning", text: text.split(": ")[2] }
  if (text.startsWith("UBX-NAV-EOE"))
    return { _tag: "Unknown", tag: 0x0161, payload: new Uint8Array(Uint32Array.from(numbers).buffer) }
  const [timeOfWeek, longitude, latitude, height, heightAboveSea, horizontalAccuracy, verticalAccuracy] = numbers
  return {
    _tag: "Position",
    timeOfWeek,
    longitude,
    latitude,
    height,
    heightAboveSea,
    horizontalAccuracy,
    verticalAccuracy
  }
}
const expected = good.map(({ gpsd }) => ({ message: messageOf(gpsd) }))
const gaps = [0, ...good.map(({ offset, length }) => offset + length)]
  .map((from, k) => [from, (good[k]?.offset ?? line.length) - from])
  .filter(([, length]) => length > 0)

const collect = async (source) => {
  const all = []
  for await (const value of source) all.push(value)
  return all
}

it.each([
  ["a Node stream", (port, onSkip) => collect(framesOf(port, onSkip))],
  ["pipeline", (port, onSkip) => pipeline(port, frameTransform(onSkip), collect)],
  [
    "Effect",
    (port, onSkip) => Effect.runPromise(Stream.runCollect(frames(Stream.fromAsyncIterable(port, String), onSkip)))
  ]
])("finds gpsd's frames among the noise, through %s", async (_, receive) => {
  for (const highWaterMark of [7, 65_536]) {
    const skips = []
    expect(await receive(createReadStream(PATH, { highWaterMark }), (skip) => skips.push(skip))).toEqual(expected)
    expect(skips.map(({ offset, length }) => [offset, length])).toEqual(gaps)
    expect(skips.map(({ error }) => error.reason._tag).join(" ")).toBe(
      "InvalidValue InvalidValue ChecksumMismatch ChecksumMismatch LimitExceeded InvalidValue UnexpectedEnd UnexpectedEnd"
    )
  }
})

it("encodes each frame as gpsd does", () =>
  expect(expected.map((frame) => Codec.encodeSync(Frame)(frame))).toEqual(
    good.map(({ offset, length }) => line.slice(offset, offset + length))
  ))
