import { describe, expect, it, vi } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as Codec from "effect-bitcodec"
import { inspect, toText } from "effect-bitcodec/inspect"
import { toSchema } from "effect-bitcodec/schema"
import { decodeSource } from "effect-bitcodec/source"
import { parser } from "effect-bitcodec/stream"
import { badBytes, badValues, engines, hex, mistakes, wires } from "../support/check.js"

const { array, compute, derived, extend, sequence, struct, uint, withContext } = Codec
const u8 = uint(8)
const Sample = withContext((depth) => struct({ n: uint(depth) }))
const Text = withContext((length) => Codec.string(length))
const Tree = withContext((depth) =>
  struct({
    n: uint(compute([depth], (d) => d * 4)),
    next: Codec.when(
      compute([depth], (d) => d > 1),
      Codec.dynamic(depth, (d) => Tree(d - 1))
    ),
    after: uint(compute([depth], (d) => d * 4))
  })
)
const Delta = withContext((before) =>
  struct({ changed: derived(Codec.bool) }).pipe(extend(({ changed }) => ({ n: Codec.when(changed, uint(7), before) })))
)

wires([
  [sequence([Sample(4), Sample(12), Sample(8)]), [{ n: 1 }, { n: 0x234 }, { n: 0x56 }], "12 34 56"],
  [struct({ depth: u8 }).pipe(extend(({ depth }) => ({ x: Sample(depth) }))), { depth: 4, x: { n: 9 } }, "04 90"],
  [array((k) => Sample(compute([k], (n) => 4 + 8 * n)), 2), [{ n: 1 }, { n: 2 }], "10 02"],
  [withContext((a) => withContext((b) => sequence([uint(a), uint(b)]))(12))(4), [1, 2], "10 02"],
  [withContext((outer) => Sample(compute([outer], (n) => n * 2)))(8), { n: 258 }, "01 02"],
  [Tree(2), { n: 0x12, next: { n: 3, next: undefined, after: 4 }, after: 0x56 }, "12 34 56"],
  [array(Codec.pointer(u8, Text(2)), 2), ["ab", "cd"], "02 04 6162 6364"],
  [withContext((n) => Codec.pointer(Codec.varint, Codec.string(n)))(2), "ab", "01 6162"],
  [withContext((n) => sequence([Codec.peek(uint(n)), u8]))(4), [1, 0x12], "12"],
  [Codec.union(u8, { A: [1, Sample(8)] }), { _tag: "A", n: 2 }, "01 02"],
  [Codec.oneOf([Codec.refine(Sample(8), ({ n }) => n < 9, ""), Sample(16)]), { n: 0x0900 }, "09 00"],
  [Codec.annotate(Sample(16), { title: "wide" }), { n: 1 }, "00 01"],
  [withContext((none) => uint(compute([none], (n) => n ?? 8)))(undefined), 1, "01"],
  [sequence([Delta(5), Delta(5), Delta(6)]), [{ n: 5 }, { n: 6 }, { n: 6 }], "43 00"]
])
badBytes([[struct({ a: u8, b: Sample(12) }), "01 02", "UnexpectedEnd", ["b", "n"], 8]])
badValues([
  [Sample(4), { n: 16 }, "OutOfRange", ["n"]],
  [withContext((n) => sequence([Codec.peek(uint(n)), u8]))(4), [2, 0x12], "InvalidValue", [0]],
  // The rule sees the value that reads back.
  [
    Codec.refine(withContext((n) => sequence([uint(n), Codec.float(16)]))(8), ([, v]) => v !== 0, "zero"),
    [1, 1e-60],
    "InvalidValue",
    []
  ]
])
mistakes([
  [() => withContext(u8), "must be a function"],
  [() => withContext((ref) => ref), "A Ref is not a codec"],
  [() => withContext((a) => (Codec.decodeSync(withContext(() => uint(a))(1)), u8)), "used outside the codec"]
])

describe.each(engines)("with %o", (options) => {
  it("works with every runner, and each binding keeps its own value", async () => {
    const [codec, value, bytes] = [Sample(16), { n: 258 }, hex("01 02")]
    const cursor = new Codec.BitWriter()
    const decoders = [
      Codec.decodeSync(codec, options),
      (input) => Codec.decodeResult(codec, options)(input).success,
      (input) => Effect.runSync(Codec.decodeEffect(codec, options)(input)),
      (input) => Codec.read(codec, options)(new Codec.BitReader(input)),
      (input) => parser(codec, options).feedSync(input)[0],
      (input) => Effect.runPromise(decodeSource(codec, options)(new Blob([input]))),
      Schema.decodeSync(toSchema(codec, options))
    ]
    const encoders = [
      Codec.encodeSync(codec, options),
      (given) => Codec.encodeResult(codec, options)(given).success,
      (given) => Effect.runSync(Codec.encodeEffect(codec, options)(given)),
      (given) => (Codec.write(codec, options)(cursor, given), cursor.toBytes()),
      (given, out = new Uint8Array(3)) => out.slice(1, 1 + Codec.encodeInto(codec, options)(given, out, 1)),
      Schema.encodeSync(toSchema(codec, options))
    ]
    expect(Codec.decodeSync(Sample(8), options)(hex("07"))).toEqual({ n: 7 })
    for (const decode of decoders) expect(await decode(bytes)).toEqual(value)
    for (const encode of encoders) expect(encode(value)).toEqual(bytes)
    expect([Codec.bitLength(codec, options)(value), Codec.isCodec(codec), `${codec}`]).toEqual([16, true, "struct"])
    expect(toText(inspect(codec)(bytes))).toContain("258")
  })

  it("keeps its value through a call with another one, and through a failure", () => {
    const inner = () => (Codec.decodeResult(Pair(3), options)(hex("")), true)
    const Pair = withContext((n) => sequence([Codec.refine(u8, inner, ""), Codec.bytes(n)]))
    expect(Codec.decodeSync(Pair(1), options)(hex("01 02"))).toEqual([1, hex("02")])
    expect(Codec.encodeSync(Pair(1), options)([1, hex("02")])).toEqual(hex("01 02"))
  })

  it("sees a change in an object between calls", () => {
    const state = { depth: 8 }
    const decode = Codec.decodeSync(withContext((ref) => uint(compute([ref], ({ depth }) => depth)))(state), options)
    expect([decode(hex("12")), ((state.depth = 4), decode(hex("12")))]).toEqual([0x12, 1])
  })

  it("is kept by a lazy value and by a frame that arrives in pieces", () => {
    const Later = withContext((n) => Codec.lazy(Codec.sized(1, uint(n))))
    const [four, eight] = [4, 8].map((n) => Codec.decodeSync(Later(n), options)(hex("10")))
    expect([four.get(), eight.get()]).toEqual([1, 16])
    const List = withContext((n) => Codec.arrayUntil(uint(n), (item) => item === 0))
    const parsers = [8, 16].map((n) => parser(List(n), options))
    const values = [...hex("01 02 03 04 00 00")].map((byte) => parsers.map((one) => one.feedSync(Uint8Array.of(byte))))
    expect(values.flat(2)).toEqual([[1, 2, 3, 4, 0], [0], [0x102, 0x304, 0]])
  })
})

it("builds and compiles once, whatever is bound", () => {
  const build = vi.fn((step) => struct({ n: Codec.when(compute([step], Boolean), u8, step) }))
  const Packet = withContext(build)
  const use = (step) => {
    const options = { compile: true }
    const bytes = Codec.encodeSync(Packet(step), options)({ n: 7 })
    return [Codec.decodeSync(Packet(step), options)(bytes), ...parser(Packet(step), options).feedSync(bytes)]
  }
  use(1)
  const compiler = vi.spyOn(globalThis, "Function")
  try {
    for (let step = 2; step < 50; step++) expect(use(step)).toEqual([{ n: 7 }, { n: 7 }])
    expect([compiler.mock.calls.length, build.mock.calls.length]).toEqual([0, 1])
  } finally {
    compiler.mockRestore()
  }
})
