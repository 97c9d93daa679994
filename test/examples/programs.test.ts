import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { readFileSync } from "node:fs"
import * as IO from "../../examples/binary-io/index.js"
import { recognise } from "../../examples/formats.js"
import { Entity, fillPacket, PACKET_BYTES, Rotation, Snapshot } from "../../examples/game-packet/index.js"
import { compress, decompress } from "../../examples/huffman/index.js"
import { Mask } from "../../examples/quadtree/index.js"
import { ask, serve } from "../../examples/tcp/index.js"
import { Chunk, getBlock, setBlock } from "../../examples/voxels/index.js"
import { badValues, expectWire, fixture, hex, thrownBy, wires } from "../support/check.js"
import { folderWith, node } from "../support/project.js"

const run = (...args) => node(["node_modules/tsx/dist/cli.mjs", ...args])

describe("binary-io", () => {
  const bits = [true, false, false, false, false, false, false, true, true, false, true]
  wires([
    [IO.CompressedUint, 251, "fb fb 00"],
    [IO.CompressedInt, -1, "03"],
    [IO.UInt24, 0x010203, "03 02 01"],
    [IO.UInt40, 2 ** 32, "00 00 00 00 01"],
    [IO.UInt48, 1, "01 00 00 00 00 00"],
    [IO.UInt56, 2n ** 55n, "00 00 00 00 00 00 80"],
    [IO.Int24, 0, "ff ff 7f"],
    [IO.Int24, 1 - 2 ** 23, "00 00 00"],
    [IO.Int40, 1, "00 00 00 00 80"],
    [IO.Int48, 2 ** 47, "ff ff ff ff ff ff"],
    [IO.Int56, -1n, "fe ff ff ff ff ff 7f"],
    [IO.ShortString, "é", "02 c3 a9"],
    [IO.LongString, "a", "01 00 00 00 61"],
    [IO.range(10, 20), 12.03, "33", 12],
    [IO.range(0, 65535, 16), 258.9, "02 01", 258],
    [IO.Rotation, 180, "ff"],
    [IO.Rotation, -180, "00"],
    [IO.Rotation, 300.5, "55", -60],
    [IO.bitBlock(11), bits, "81 a0"],
    [IO.roundBitBlock(11), bits, "81 05"],
    [IO.NetHeader, { type: 3 }, "03 45"],
    [IO.message(IO.ShortString), { type: 3, content: "a" }, "03 45 02 00 00 00 01 61"],
    [IO.longPackage(IO.shortPackage(IO.UInt24)), 1, "05 00 00 00 03 00 01 00 00"]
  ])
  badValues([
    [IO.Int24, -(2 ** 23), "OutOfRange"],
    [IO.Rotation, NaN, "OutOfRange"]
  ])
})

describe("game-packet", () => {
  it("fills a packet until one more entity would not fit", () => {
    const entity = {
      id: 1,
      health: Option.some(5),
      position: Option.some([1, 2, 3]),
      rotation: Option.some([0, 0, 0, 1])
    }
    expect(Codec.bitLength(Entity)(entity)).toBe(10 + 8 + 55 + 30)
    const snapshot = fillPacket(1, Array(200).fill(entity))
    expect(snapshot.entities).toHaveLength(Math.floor((PACKET_BYTES * 8 - 26) / 103))
    expect(Codec.encodeSync(Snapshot)(snapshot).length).toBeLessThanOrEqual(PACKET_BYTES)
  })
  it("keeps a rotation, up to its sign", () => {
    const decoded = Codec.decodeSync(Rotation)(Codec.encodeSync(Rotation)([0.1, -0.9, 0.3, 0.3]))
    ;[-0.1, 0.9, -0.3, -0.3].forEach((part, k) => expect(decoded[k]).toBeCloseTo(part, 2))
  })
  it("prints its size beside JSON", () =>
    expect(run("examples/game-packet/main.ts").stdout).toMatch(/^\d+ entities: 14\d\d bytes, and \d{5} as JSON/))
})

it("quadtree takes 22 bits for a uniform mask, and keeps any other", () => {
  for (const [width, height] of [
    [1024, 1024],
    [700, 3]
  ])
    expect(Codec.bitLength(Mask)({ width, height, pixels: new Uint8Array(width * height).fill(1) })).toBe(22)
  expectWire(Mask, { width: 2, height: 2, pixels: hex("01000001") }, "00 40 19 04")
  const disc = {
    width: 37,
    height: 21,
    pixels: Uint8Array.from({ length: 37 * 21 }, (_, k) => Number(Math.hypot((k % 37) - 18, k / 37 - 10) < 9))
  }
  expect(Codec.decodeSync(Mask)(Codec.encodeSync(Mask)(disc))).toEqual(disc)
})

it("voxels changes one block and leaves its neighbours", () => {
  const chunk = Codec.encodeSync(Chunk)(new Uint8Array(4096).fill(31))
  setBlock(chunk, 1, 0, 0, 0)
  expect([chunk.length, chunk.subarray(0, 3), getBlock(chunk, 1, 0, 0), getBlock(chunk, 15, 15, 15)]).toEqual([
    2560,
    hex("f8 3f ff"),
    0,
    31
  ])
  expect(thrownBy(() => setBlock(chunk, 0, 0, 0, 32)).reason._tag).toBe("OutOfRange")
})

it("huffman compresses a text with its own table", () => {
  const license = readFileSync("LICENSE", "utf8")
  for (const text of ["", "aaa", "naïve 😀", license]) expect(decompress(compress(text))).toBe(text)
  expect(compress(license).length).toBeLessThan(license.length * 0.75)
})

it.live("tcp answers each request over loopback", () =>
  Effect.gen(function* () {
    const requests = Array.from({ length: 300 }, (_, id) => ({ id, numbers: Array(id * 3).fill(-2) }))
    expect(yield* ask(yield* serve, requests)).toEqual(requests.map(({ id }) => ({ id, sum: 0 - 6 * id })))
  })
)

describe("npm start", () => {
  it("prints the bundled PNG and finds that the bytes match", () =>
    expect(run("examples/start.ts")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/width: uint\(32\) = 24[^]*the bytes match/)
    }))
  it("gives one line and exit code 1 for a broken file", () => {
    const folder = folderWith({ "cut.png": fixture("gradient.png").subarray(0, 60) })
    expect(run("examples/start.ts", `${folder}/cut.png`)).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/^\S+cut.png: chunks\[2\] at byte 49, bit 0: unexpected end.*\n$/)
    })
  })
  it("recognises each format by its first bytes", () => {
    const names = ["gradient.png", "numbers.txt.gz", "level-0.flac", "grey.jpg", "tone.ogg", "high.h264", "make.sh"]
    expect(names.map((name) => recognise(fixture(name), "file")?.name)).toEqual([
      "PNG",
      "gzip",
      "FLAC",
      "JPEG",
      "Ogg",
      "H.264",
      undefined
    ])
  })
})
