import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { readFileSync } from "node:fs"
import { decodeError, engines, expectWire, hex, thrownBy } from "../support/check.js"
import { folderWith, node } from "../support/project.js"

const { array, struct, uint } = Codec
const u8 = uint(8)

it("hostile input ends soon, in a heap of 256 MB, with a typed error", () => {
  const cwd = folderWith({ "cases.mjs": readFileSync("test/hostile/cases.mjs") })
  const { stdout, stderr, status } = node(["--max-old-space-size=256", "cases.mjs"], { cwd, timeout: 90_000 })
  const outcomes = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
  expect(outcomes.filter(({ expected, found }) => expected !== found)).toEqual([])
  expect(status, `after ${outcomes.at(-1).name}: ${stderr.slice(0, 500)}`).toBe(0)
  expect(outcomes.length).toBeGreaterThan(100)
})

it("applies each limit exactly", () => {
  const Nested = struct({
    next: Codec.optional(
      Codec.suspend(() => Nested),
      Codec.bool
    )
  })
  const grow = { decode: (bytes) => new Uint8Array(bytes.length + 3), encode: (bytes) => bytes }
  for (const [name, codec, bytes] of [
    ["maxDepth", Nested, "e0"],
    ["maxArrayLength", array(u8, u8), "03 00 00 00"],
    ["maxArrayLength", array(u8), "00 00 00"],
    ["maxArrayLength", array(Codec.varint), "00 00 00"],
    ["maxArrayLength", Codec.arrayUntil(u8, Boolean), "00 00 01"],
    ["maxArrayLength", Codec.terminated(u8, 1), "00 00 00 01"],
    ["maxEmptyItems", array(Codec.align(8), u8), "03"],
    ["maxRereadBytes", array(Codec.pointer(0, u8), 4), "00"],
    ["maxTunnelBytes", Codec.tunnel(Codec.bytes(), grow), "00"]
  ]) {
    expect(decodeError(codec, bytes, { limits: { [name]: 2 } }).reason.limit).toBe(name)
    for (const options of engines)
      expect(Codec.decodeResult(codec, { ...options, limits: { [name]: 3 } })(hex(bytes))._tag).toBe("Success")
  }
})

it.each([
  "__proto__",
  "constructor",
  'a"b',
  "a\nb",
  "a\u2028b",
  "${x}",
  "a\\",
  "*/",
  "'); throw 1; ('",
  "toString",
  ""
])("takes %j as plain data", (name) => {
  const codec = struct({ [name]: u8 }).pipe(
    Codec.extend((refs) => ({
      data: Codec.bytes(refs[name]),
      named: Codec.enumeration(u8, { [name]: 7 }),
      coded: Codec.vlc([[name, "11111111"]]),
      chosen: Codec.union(Codec.string(u8), { [name]: [name, struct({ [name]: u8 })] }),
      fixed: Codec.constant(Codec.cstring(), name)
    }))
  )
  const text = [...Buffer.from(name)]
  const bytes = Uint8Array.of(1, 9, 7, 255, text.length, ...text, 5, ...text, 0)
  const value = { [name]: 1, data: hex("09"), named: name, coded: name, chosen: { _tag: name, [name]: 5 } }
  for (const options of engines) {
    const decoded = Codec.decodeSync(codec, options)(bytes)
    expect([JSON.stringify(decoded), Object.getPrototypeOf(decoded)]).toEqual([JSON.stringify(value), Object.prototype])
    expect(Codec.encodeSync(codec, options)(value)).toEqual(bytes)
  }
  expect(decodeError(codec, "").path).toEqual([name])
})

describe.each(engines)("one run never spoils another, with %o", (options) => {
  it("when a callback runs the same codec", () => {
    const again = (run, input) => (n) => (n === 9 && run(codec, options)(input), n)
    const codec = struct({ n: Codec.derived(u8) }).pipe(
      Codec.extend(({ n }) => ({
        first: Codec.lengthPrefixed(
          Codec.varint,
          Codec.transform(u8, {
            decode: again(Codec.decodeSync, hex("000100")),
            encode: again(Codec.encodeSync, { first: 0, rest: hex("") })
          })
        ),
        rest: Codec.lsbFirst(Codec.suspend(() => Codec.bytes(n)))
      }))
    )
    expectWire(codec, { first: 9, rest: hex("0708") }, "02 01 09 07 08")
  })
  it("after an error in the middle of an encode", () => {
    const Noisy = Codec.lsbFirst(
      struct({
        ones: Codec.bytes(Codec.varint),
        inner: Codec.lengthPrefixed(Codec.varint, struct({ ones: Codec.bytes(50), bad: uint(3) }))
      })
    )
    const Quiet = struct({
      a: Codec.unary,
      gap: Codec.padding(300),
      b: Codec.lengthPrefixed(Codec.varint, Codec.sequence([uint(1), Codec.align(64)]))
    })
    thrownBy(() =>
      Codec.encodeSync(
        Noisy,
        options
      )({ ones: new Uint8Array(500).fill(255), inner: { ones: new Uint8Array(50).fill(255), bad: 8 } })
    )
    expectWire(Quiet, { a: 3, b: [0] }, `10${"00".repeat(37)}08${"00".repeat(8)}`)
  })
})
