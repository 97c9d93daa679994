// npm start and the command line on large files, with a heap of 512 MB.
import { describe, expect, it } from "@effect/vitest"
import { execFileSync } from "node:child_process"
import { readFileSync, statSync, writeFileSync } from "node:fs"
import { gzipSync } from "node:zlib"
import { randomFrom } from "../fuzz/random.js"
import { folderWith, node, onPath, project } from "../support/project.js"

const folder = folderWith()
const random = randomFrom(1)
const small = (...args) => node(["--max-old-space-size=512", ...args], { timeout: 600_000 })
const bitcodec = (...args) => small(`${project}/node_modules/effect-bitcodec/dist/cli/bitcodec.js`, ...args)

const filled = (array, valueAt) => {
  for (let k = 0; k < array.length; k++) array[k] = valueAt(k)
  return new Uint8Array(array.buffer)
}

const photo = (path) => {
  const pixels = filled(
    new Uint8Array(4000 * 3000 * 3),
    (k) => 128 + Math.sin((k % 12_000) / 90) * Math.cos(k / 400_000) * 90 + random.int(0, 35)
  )
  const input = Buffer.concat([Buffer.from("P6 4000 3000 255\n"), pixels])
  execFileSync("cjpeg", ["-quality", "92", "-outfile", path], { input })
}

const song = (path) => {
  const input = filled(
    new Int16Array(2 * 44_100 * 300),
    (k) => Math.sin((k >> 1) / (k % 2 ? 17 : 29)) * 9000 + random.int(0, 600)
  )
  const format = ["--force-raw-format", "--endian=little", "--sign=signed", "--channels=2", "--bps=16"]
  execFileSync("flac", ["-s", ...format, "--sample-rate=44100", "-o", path, "-"], { input })
}

// Data that hardly compresses has the most tokens.
const archive = (path) => {
  const samples = filled(new Int16Array(75e6), (k) => Math.sin(k / 99) * 900 + random.int(0, 40))
  writeFileSync(path, gzipSync(samples, { level: 1 }))
}

describe.each([
  ["a JPEG of 12 megapixels", "jpeg/index.ts#Jpeg", photo, "cjpeg", 4e6, "the bytes match"],
  ["five minutes of FLAC", "flac/index.ts#Flac", song, "flac", 25e6, "the bytes match"],
  ["a gzip of 100 MB", "gzip/index.ts#Gzip", archive, undefined, 100e6, "the content matches"]
])("%s", (_, codec, make, tool, leastSize, verdict) => {
  it.skipIf(tool !== undefined && !onPath(tool))("goes through npm start and bitcodec inspect", () => {
    const path = `${folder}/${make.name}`
    make(path)
    expect(statSync(path).size).toBeGreaterThan(leastSize)
    expect(small("--import", "tsx", "examples/start.ts", path)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(verdict)
    })
    const inspect = () => bitcodec("inspect", `examples/${codec}`, path, "-o", "-", "--html", `${path}.html`)
    expect(inspect()).toMatchObject({ status: 0, stdout: expect.stringContaining("more items") })
    expect(statSync(`${path}.html`).size).toBeLessThan(30e6)

    writeFileSync(path, readFileSync(path).subarray(0, -1000))
    expect(inspect()).toMatchObject({ status: 1, stdout: expect.stringMatching(/^error: [^]*<- fails here/) })
  })
})
