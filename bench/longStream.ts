import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"

const Frame = Codec.struct({ id: Codec.uint(32), payload: Codec.bytes(Codec.varint) })
const FRAMES = 2_000_000
const block = Codec.encodeSync(Codec.array(Frame))(
  Array.from({ length: 100 }, (_, id) => ({ id, payload: new Uint8Array(994) }))
)

// The system's own peak figure would include the process that started this one.
let peak = 0

function* chunks(): Generator<Uint8Array> {
  for (let sent = 0; sent < FRAMES; sent += 100) {
    if (sent % 2000 === 0) peak = Math.max(peak, process.memoryUsage.rss())
    yield* [block.slice(0, 65_536), block.slice(65_536)]
  }
}

const start = performance.now()
const count = await Stream.fromIterable(chunks(), { chunkSize: 1 }).pipe(
  CodecStream.decode(Frame),
  Stream.runCount,
  Effect.runPromise
)
if (count !== FRAMES) throw new Error(`${count} frames arrived`)
console.log(
  `${((performance.now() - start) / 1000).toFixed(1)} s, ${(peak / 1e6).toFixed(0)} MB of resident memory at the peak`
)
