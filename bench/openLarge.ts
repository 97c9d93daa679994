// Lists a ZIP or reads all of a film's moov, and prints what that took. offsets.ts runs it as a process of its own.
import * as Effect from "effect/Effect"
import { decodeSource, load, type Source } from "effect-bitcodec/source"
import { fstatSync, openSync, read, readFileSync, readSync } from "node:fs"
import { promisify } from "node:util"
import { type Box, Mp4 } from "../examples/mp4/index.js"
import { Zip } from "../examples/zip/index.js"

const [path, mode] = process.argv.slice(2)
const file = openSync(path, "r")
let fetched = 0
const source: Source = {
  size: fstatSync(file).size,
  read: (offset, length) => {
    const bytes = new Uint8Array(length)
    fetched += length
    if (mode === "sync") return bytes.subarray(0, readSync(file, bytes, 0, length, offset))
    return promisify(read)(file, bytes, 0, length, offset).then(({ bytesRead }) => bytes.subarray(0, bytesRead))
  }
}

const countBoxes = (boxes: ReadonlyArray<Box>): Effect.Effect<number, unknown> =>
  Effect.gen(function* () {
    let count = boxes.length
    for (const box of boxes) {
      const body = yield* load(box.body)
      if (body._tag === "Container") count += yield* countBoxes(body.boxes)
    }
    return count
  })

const start = performance.now()
const count = await Effect.runPromise(
  path.endsWith(".zip")
    ? Effect.map(decodeSource(Zip)(source), ({ entries }) => entries.length)
    : Effect.flatMap(decodeSource(Mp4)(source), (boxes) => countBoxes(boxes.filter(({ type }) => type === "moov")))
)
const ms = performance.now() - start

// `maxRSS` would include the process that started this one.
const highWater = process.platform === "linux" && /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))
const memory = highWater ? Number(highWater[1]) * 1024 : process.memoryUsage.rss()
console.log(JSON.stringify({ count, fetched, memory, ms }))
