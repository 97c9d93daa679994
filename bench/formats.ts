// The example formats on large files. FLAC and JPEG need the flac and cjpeg tools, and are left out without them.
import * as Codec from "effect-bitcodec"
import { gunzipSync } from "fflate"
import assert from "node:assert/strict"
import { spawnSync } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { gzipSync } from "node:zlib"
import { Flac, pcm } from "../examples/flac/index.js"
import { gunzip } from "../examples/gzip/index.js"
import { Jpeg } from "../examples/jpeg/index.js"
import { Png } from "../examples/png/index.js"
import { duration, printTable, race, ratio } from "./measure.js"
import { random } from "./workloads/workload.js"

type Run = (bytes: Uint8Array) => unknown

const row = (what: string, bytes: Uint8Array, ours: Run, against?: readonly [string, Run]): Array<string> => {
  const inputs = [bytes]
  const times = race(
    { ours: { run: ours, inputs }, ...(against && { other: { run: against[1], inputs } }) },
    { rounds: 9 }
  )
  const speed = `${duration(times.ours)}, ${((bytes.length / times.ours) * 1e3).toFixed(0)} MB/s`
  return [
    what,
    `${(bytes.length / 1e6).toFixed(2)} MB`,
    speed,
    against ? `${against[0]}, ${duration(times.other)}` : "",
    against ? ratio(times.ours / times.other) : ""
  ]
}

const gzipRows = (): Array<Array<string>> => {
  const text = readFileSync("node_modules/effect/src/Schema.ts")
  const sensor = new Uint8Array(
    Int16Array.from({ length: 1e6 }, (_, k) => Math.sin(k / 99) * 900 + random.int(0, 40)).buffer
  )
  return Object.entries({ "source text": Buffer.concat(Array(4).fill(text)), "noisy samples": sensor }).map(
    ([name, data]) => {
      const file = gzipSync(data)
      assert(Buffer.compare(gunzip(file), data) === 0)
      return row(`gunzip, ${name}`, file, gunzip, ["fflate", gunzipSync])
    }
  )
}

const flacRows = (folder: string): Array<Array<string>> => {
  const audio = new Uint8Array(
    Int16Array.from(
      { length: 2 * 44100 * 30 },
      (_, k) => Math.sin((k >> 1) / (k % 2 ? 17 : 29)) * 9000 + Math.sin(k / 1001) * 5000 + random.int(-90, 90)
    ).buffer
  )
  const path = join(folder, "audio.flac")
  const raw = ["-s", "--force-raw-format", "--endian=little", "--sign=signed"]
  if (
    spawnSync("flac", [...raw, "--channels=2", "--bps=16", "--sample-rate=44100", "-o", path, "-"], { input: audio })
      .status !== 0
  )
    return []
  const decode: Run = (bytes) => pcm(Codec.decodeSync(Flac)(bytes))
  assert(Buffer.compare(decode(readFileSync(path)) as Uint8Array, audio) === 0)
  return [
    row("FLAC to PCM, 30 s of stereo", readFileSync(path), decode, [
      "`flac -d`",
      () => spawnSync("flac", [...raw, "-d", "-c", path], { stdio: "ignore" })
    ])
  ]
}

const jpegRows = (folder: string): Array<Array<string>> => {
  const pixels = Uint8Array.from(
    { length: 2000 * 1500 * 3 },
    (_, k) => 128 + Math.sin((k % 6000) / 90) * Math.cos(k / 400_000) * 90 + random.int(0, 24)
  )
  const [source, path] = [join(folder, "image.ppm"), join(folder, "image.jpg")]
  writeFileSync(source, Buffer.concat([Buffer.from("P6 2000 1500 255\n"), pixels]))
  if (spawnSync("cjpeg", ["-quality", "85", "-outfile", path, source]).status !== 0) return []
  return [
    row("JPEG to coefficients, 3 megapixels", readFileSync(path), Codec.decodeSync(Jpeg), [
      "`jpegtran`",
      () => spawnSync("jpegtran", [path], { stdio: "ignore" })
    ])
  ]
}

const pngRow = (): Array<string> => {
  const { chunks, trailer } = Codec.decodeSync(Png)(readFileSync("examples/fixtures/gradient.png"))
  const data = random.list(500, () => ({ _tag: "IDAT", data: random.bytes(8192) }))
  return row(
    "PNG chunks and CRCs",
    Codec.encodeSync(Png)({ chunks: chunks.toSpliced(-1, 0, ...data), trailer }),
    Codec.decodeSync(Png)
  )
}

export const formats = (): void => {
  const folder = mkdtempSync(join(tmpdir(), "bitcodec-bench-"))
  try {
    printTable(
      ["Task", "File", "Time", "Against", "Ratio"],
      [...gzipRows(), ...flacRows(folder), ...jpegRows(folder), pngRow()]
    )
  } finally {
    rmSync(folder, { recursive: true })
  }
}
