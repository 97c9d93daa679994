import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Codec from "effect-bitcodec"
import { runInNewContext } from "node:vm"
import { afterEach, vi } from "vitest"
import { decodeError, engines, hex, mistakes, thrownBy } from "./support/check.js"

const { array, bool, struct, uint } = Codec
const Pair = struct({ a: uint(4), b: uint(8) })

describe.each(engines)("with %o", (options) => {
  it("takes any kind of bytes", () => {
    const inputs = [
      Buffer.from("ff1234ff", "hex").subarray(1, 3),
      hex("1234").buffer,
      runInNewContext("Uint8Array.of(0x12, 0x34)")
    ]
    for (const input of inputs) expect(Codec.decodeSync(Pair, options)(input)).toEqual({ a: 1, b: 0x23 })
    for (const input of ["1234", [0x12, 0x34], undefined, new Uint16Array(1)])
      expect(thrownBy(() => Codec.decodeSync(Pair, options)(input)).reason._tag).toBe("InvalidValue")
  })
  it("counts trailing bytes", () =>
    expect(thrownBy(() => Codec.decodeSync(Pair, options)(hex("12 34 56 78 9a"))).reason).toEqual({
      _tag: "TrailingData",
      bytes: 3
    }))
  it("can ignore trailing bytes", () =>
    expect(Codec.decodeSync(Pair, { ...options, trailing: "ignore" })(hex("123456"))).toEqual({ a: 1, b: 0x23 }))
  it("returns bytes that share memory with nothing", () => {
    for (const bytes of [
      Codec.encodeSync(Pair, options)({ a: 1, b: 2 }),
      Codec.encodeSync(Codec.string(), options)("a".repeat(100))
    ]) {
      expect([bytes.byteOffset, bytes.buffer.byteLength]).toEqual([0, bytes.length])
    }
  })
  it.effect("fails in an Effect with errors that catchTag and catchReason match", () =>
    Effect.gen(function* () {
      const needed = yield* Codec.decodeEffect(
        Pair,
        options
      )(hex("12")).pipe(Effect.catchReason("DecodeError", "UnexpectedEnd", (reason) => Effect.succeed(reason.needed)))
      const path = yield* Codec.encodeEffect(
        Pair,
        options
      )({ a: 16, b: 0 }).pipe(Effect.catchTag("EncodeError", (error) => Effect.succeed(error.path)))
      const error = thrownBy(() => Codec.decodeSync(Pair, options)(hex("")))
      const yielded = yield* Effect.flip(
        Effect.gen(function* () {
          return yield* error
        })
      )
      expect([needed, path, yielded, error instanceof Error, error.name]).toEqual([
        8,
        ["a"],
        error,
        true,
        "DecodeError"
      ])
      expect(JSON.parse(JSON.stringify(error))).toMatchObject({ _tag: "DecodeError", path: ["a"], bitOffset: 0 })
    })
  )
  it("passes a callback's exception through, even one of our own errors", () => {
    const inner = () => Codec.decodeSync(Pair)(hex(""))
    const codec = struct({
      x: Codec.lengthPrefixed(uint(8), Codec.transform(uint(8), { decode: inner, encode: inner }))
    })
    expect(thrownBy(() => Codec.decodeResult(codec, options)(hex("0100"))).path).toEqual(["a"])
    expect(thrownBy(() => Codec.encodeResult(codec, options)({ x: 1 })).path).toEqual(["a"])
    expect(Exit.hasDies(Effect.runSyncExit(Codec.decodeEffect(codec, options)(hex("0100"))))).toBe(true)
  })
})

it("gives sizes", () => {
  const Tree = struct({
    children: array(
      Codec.suspend(() => Tree),
      uint(2)
    )
  })
  const sizes = [
    Pair,
    Codec.lsbFirst(Pair),
    struct({ a: bool, b: Codec.align(32) }),
    Codec.optional(Pair, bool),
    Codec.varint,
    Codec.gamma,
    Codec.string(uint(2)),
    Tree,
    array(Codec.lsbFirst(bool), 3)
  ]
  expect(sizes.map((codec) => Object.values(Codec.sizeBounds(codec)))).toEqual([
    [12, 12],
    [16, 16],
    [32, 32],
    [1, 13],
    [8, 64],
    [1, 107],
    [2, 26],
    [2, Infinity],
    [24, 24]
  ])
  expect(Codec.bitLength(Pair)({ a: 1, b: 1 })).toBe(12)
  expect(thrownBy(() => Codec.bitLength(Pair)({ a: 16, b: 1 })).reason._tag).toBe("OutOfRange")
})

it("writes odd keys in a path so that they stay on one line", () =>
  expect(decodeError(struct({ "a\nb": array(struct({ c: Codec.constant(bool, true) }), 1) }), "00").message).toBe(
    '["a\\nb"][0].c at byte 0, bit 0: expected true, got false'
  ))

mistakes([
  [() => Codec.decodeSync(Pair, { trailing: "allow" }), "trailing must be one of"],
  [() => Codec.decodeSync(Pair, { limits: { depth: 1 } }), "there is no depth"]
])

it("keeps the runners for limits in use, and not for every limit it has seen", () => {
  const codec = array(uint(8))
  const upTo = (maxArrayLength) => Codec.decodeSync(codec, { limits: { maxArrayLength } })
  const [once, inUse] = [upTo(1), upTo(2)]
  for (let limit = 3; limit < 100; limit++) {
    expect(upTo(limit)(new Uint8Array(limit))).toHaveLength(limit)
    expect(() => upTo(limit)(new Uint8Array(limit + 1))).toThrow(`more than ${limit} `)
    expect(upTo(2)).toBe(inUse)
  }
  expect(upTo(1)).not.toBe(once)
})

describe("compiling", () => {
  afterEach(() => vi.unstubAllGlobals())
  const countCompiles = () => {
    const sources = []
    vi.stubGlobal(
      "Function",
      new Proxy(Function, { construct: (target, args) => (args.length > 1 && sources.push(args), new target(...args)) })
    )
    return sources
  }
  it("happens once for a codec in use, also when the runner is made inline", () => {
    const [sources, codec] = [countCompiles(), struct({ a: uint(8), text: Codec.string(uint(8)) })]
    for (let k = 0; k < 50_000; k++)
      expect(Codec.decodeSync(codec)(Codec.encodeSync(codec)({ a: k & 255, text: "x" })).a).toBe(k & 255)
    expect(sources).toHaveLength(2)
  })
  it("happens after a few long values", () => {
    const [sources, codec] = [countCompiles(), array(struct({ a: uint(32), text: Codec.string(100) }), uint(16))]
    const value = Array(1000).fill({ a: 1, text: "x".repeat(100) })
    for (let k = 0; k < 4; k++) Codec.decodeSync(codec)(Codec.encodeSync(codec)(value))
    expect(sources).toHaveLength(2)
  })
  it("turns an encoder's fields into stores", () =>
    expect(String(Codec.encodeSync(Pair, { compile: true }))).toContain("u[i + 1] = "))
  it("happens on a cursor too", () => {
    const [sources, codec] = [countCompiles(), struct({ a: uint(4) })]
    Codec.read(codec, { compile: true })(new Codec.BitReader(hex("00")))
    Codec.write(codec, { compile: true })(new Codec.BitWriter(), { a: 1 })
    expect(sources).toHaveLength(2)
  })
  it("unrolls fixed-width items, and reads prefix codes in pairs", () => {
    const sourceOf = (item) => String(Codec.decodeSync(array(item, uint(16)), { compile: true }))
    expect(sourceOf(uint(10))).toMatch(/for \(.*\+= 4\)/)
    expect(
      sourceOf(
        Codec.vlc(
          Codec.canonicalTable([
            [0, 1],
            [1, 2]
          ])
        )
      )
    ).toMatch(/for \(.*\+= 2\)/)
  })
  it("splits a large codec into functions that an engine will still optimise", () => {
    const Row = Codec.sequence(Array(100).fill(uint(8)))
    const linesOf = (rows) =>
      String(Codec.decodeSync(Codec.sequence(Array(rows).fill(Row)), { compile: true })).split("\n").length
    expect(linesOf(30)).toBeLessThan(linesOf(3) * 2)
  })
  it("does not happen for a table that is used once, or with compile: false", () => {
    const sources = countCompiles()
    Codec.decodeSync(
      array(
        struct({
          symbol: Codec.vlc([
            [0, "0"],
            [1, "10"]
          ])
        }),
        64
      )
    )(new Uint8Array(8))
    Codec.decodeSync(array(Pair), { compile: false })(new Uint8Array(3_000_000))
    expect(sources).toHaveLength(0)
  })
  it("gives a function whose source can be printed", () =>
    expect(String(Codec.decodeSync(Pair, { compile: true }))).toContain('{ "a": '))
})
