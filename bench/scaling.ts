import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { duration, median, printTable, race, timeOnce } from "./measure.js"

setFlagsFromString("--expose-gc")
const collect = runInNewContext("gc") as () => void

const items: Record<string, readonly [Codec.Codec<unknown>, (k: number) => unknown]> = {
  "uint(10)": [Codec.uint(10), (k) => k & 1023],
  varint: [Codec.varint, (k) => k & 0xffff],
  "struct of three": [
    Codec.struct({ a: Codec.uint(10), b: Codec.bool, c: Codec.varint }),
    (k) => ({ a: k & 1023, b: k % 3 === 0, c: k & 0xffff })
  ]
}

const perItem = (item: Codec.Codec<unknown>, make: (k: number) => unknown, count: number): string => {
  const codec = Codec.array(item, Codec.varint)
  const [decode, encode] = [Codec.decodeSync(codec), Codec.encodeSync(codec)]
  const value = Array.from({ length: count }, (_, k) => make(k))
  const bytes = encode(value)
  // Large arrays cost the engine more for each item, whoever fills them, so a plain loop shows what is not the codec's.
  const plain = (): Array<unknown> => {
    const all = new Array(count)
    for (let k = 0; k < count; k++) all[k] = make(k)
    return all
  }
  const times = race(
    {
      decode: { run: decode, inputs: [bytes] },
      plain: { run: plain, inputs: [0] },
      encode: { run: encode, inputs: [value] }
    },
    { rounds: 5 }
  )
  collect()
  const before = process.memoryUsage().heapUsed
  const kept = Array.from({ length: Math.ceil(1e6 / count) }, () => decode(bytes))
  collect()
  const memory = (process.memoryUsage().heapUsed - before) / kept.length / count
  return `${(times.decode / count).toFixed(1)} (${(times.plain / count).toFixed(1)}) / ${(times.encode / count).toFixed(1)} ns, ${memory.toFixed(0)} B`
}

export const scaling = (): void => {
  const counts = [1e4, 1e5, 1e6, 1e7]
  printTable(
    ["Per item: decode (plain loop) / encode, heap", ...counts.map((count) => `10^${Math.log10(count)}`)],
    Object.entries(items).map(([name, [item, make]]) => [name, ...counts.map((count) => perItem(item, make, count))])
  )
}

const oneFrame = (count: number): string => {
  const codec = Codec.arrayUntil(Codec.varint, (n) => n === 0)
  const bytes = Codec.encodeSync(codec)(Array.from({ length: count }, (_, k) => (count - 1 - k) * 7))
  const chunks = Array.from({ length: Math.ceil(bytes.length / 256) }, (_, k) => bytes.subarray(k * 256, k * 256 + 256))
  const run = (): void => Effect.runSync(Stream.runDrain(CodecStream.decode(codec)(Stream.fromIterable(chunks))))
  return `${duration(median([0, 1, 2].map(() => timeOnce(run))) / bytes.length)} a byte`
}

export const streams = (): void => {
  // A process of its own, with no loader, so that its peak memory is the stream's alone.
  const [{ text }] = buildSync({
    entryPoints: ["bench/longStream.ts"],
    bundle: true,
    platform: "node",
    format: "esm",
    write: false
  }).outputFiles
  const long = execFileSync(process.execPath, ["--input-type=module"], { input: text, encoding: "utf8" }).trim()
  printTable(
    ["Stream", "Result"],
    [
      ["2 GB of 1 kB frames from a generator", long],
      ...[1e5, 1e6, 4e6].map((count) => [
        `one frame of ${count.toLocaleString("en")} varints in 256-byte chunks`,
        oneFrame(count)
      ])
    ]
  )
}
