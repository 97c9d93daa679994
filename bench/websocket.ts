// The WebSocket example beside hand-written code, for a mix of frames and for each size. Usage: tsx bench/websocket.ts
import * as Codec from "effect-bitcodec"
import assert from "node:assert/strict"
import { duration, printTable, race, ratio } from "./measure.js"
import { websocket } from "./workloads/websocket.js"
import { random } from "./workloads/workload.js"

const { codec, hand, values: mix } = websocket
const [decode, encode] = [Codec.decodeSync(codec), Codec.encodeSync(codec)]

const ofSize = (size: number): typeof mix => mix.slice(0, 4).map((frame) => ({ ...frame, payload: random.bytes(size) }))
const sets = [
  ["mixed", mix] as const,
  ...[16, 125, 4096, 60_000].map((size) => [`${size} bytes`, ofSize(size)] as const)
]

const rows = sets.map(([name, values]) => {
  const frames = values.map((value) => Buffer.from(hand.encode(value)))
  assert.deepEqual([frames.map(hand.decode), frames.map(decode)], [values, values])
  assert.deepEqual(values.map(encode), values.map(hand.encode))
  const reads = race({ hand: { run: hand.decode, inputs: frames }, ours: { run: decode, inputs: frames } })
  const writes = race({ hand: { run: hand.encode, inputs: values }, ours: { run: encode, inputs: values } })
  return [name, ...[reads, writes].flatMap((times) => [duration(times.hand), ratio(times.ours / times.hand)])]
})
printTable(["Payload", "Decode by hand", "Ratio", "Encode by hand", "Ratio"], rows)
