// `inbox` on one codec beside `parser`, for three sizes of frame. Usage: tsx bench/inbox.ts [--check]
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import assert from "node:assert/strict"
import { duration, printTable, race, ratio } from "./measure.js"

const Frame = Codec.struct({ id: Codec.uint(32), kind: Codec.uint(8), payload: Codec.bytes(Codec.varint) })
const isCheck = process.argv.includes("--check")
const FRAMES = isCheck ? 10 : 10_000

const byParser = (chunks: ReadonlyArray<Uint8Array>): number => {
  const frames = CodecStream.parser(Frame)
  let sum = 0
  for (const chunk of chunks) for (const { id } of frames.feedSync(chunk)) sum += id
  return sum
}

const byInbox = (chunks: ReadonlyArray<Uint8Array>): number => {
  const frames = CodecStream.inbox()
  let sum = 0
  for (const chunk of chunks) {
    frames.push(chunk)
    for (let next = frames.takeSync(Frame); next._tag === "Some"; next = frames.takeSync(Frame)) sum += next.value.id
  }
  return sum
}

const rows = [4, 100, 4000].flatMap((size) => {
  const values = Array.from({ length: FRAMES }, (_, id) => ({ id, kind: 1, payload: new Uint8Array(size) }))
  const all = Codec.encodeSync(Codec.array(Frame))(values)
  return [1460, 65_536].map((step) => {
    const chunks = Array.from({ length: Math.ceil(all.length / step) }, (_, k) => all.slice(k * step, (k + 1) * step))
    for (const run of [byParser, byInbox]) assert.equal(run(chunks), (FRAMES * (FRAMES - 1)) / 2)
    if (isCheck) return [`${size}`, `${step}`, "", ""]
    const times = race({ parser: { run: byParser, inputs: [chunks] }, inbox: { run: byInbox, inputs: [chunks] } })
    return [`${size}`, `${step}`, duration(times.parser / FRAMES), ratio(times.inbox / times.parser)]
  })
})
printTable(["Payload bytes", "Chunk bytes", "`parser`, for each frame", "`inbox` / `parser`"], rows)
