// Work and memory that once grew faster than the input, counted and not timed.
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { decodeSource } from "effect-bitcodec/source"
import { engines, thrownBy } from "../support/check.js"

const { array, bytes, compute, extend, lazy, lengthPrefixed, optional, pointer, struct, suspend, uint } = Codec
const [u8, u32] = [uint(8), uint(32)]
const chain = (levels, last, link) => Array.from({ length: levels }).reduce(link, last)

describe.each(engines)("with %o", (options) => {
  it.each([
    ["the same children", (value) => ({ ...value }), (n) => chain(n, { rest: [] }, (next) => ({ rest: [next] }))],
    ["new children", (n) => ({ rest: n === 0 ? [] : [n - 1] }), (n) => n]
  ])("a compute on a recursive field maps each level a few times, where a transform gives %s", (name, encode, deep) => {
    let calls = 0
    const Level = extend(
      struct({
        rest: array(
          suspend(() => Tree),
          u8
        )
      }),
      ({ rest }) => ({
        _: Codec.padding(compute([rest], ({ length }) => length * 8))
      })
    )
    const decode = name === "new children" ? ({ rest }) => (rest[0] ?? -1) + 1 : (value) => value
    const Tree = Codec.transform(Level, { decode, encode: (value) => (calls++, encode(value)) })
    expect(Codec.encodeSync(Tree, options)(deep(128))).toHaveLength(128 * 2 + 1)
    expect(calls).toBeLessThan(128 * 3)
  })

  it("regions that start inside a byte share eight copies", () => {
    const Level = struct({
      more: optional(
        lengthPrefixed(
          u32,
          suspend(() => Level)
        ),
        Codec.bool
      ),
      _: Codec.align(8),
      data: bytes(u32)
    })
    const level = (more, length) => ({ more, data: new Uint8Array(length).fill(7) })
    const value = chain(100, level(Option.none(), 2000), (more) => level(Option.some(more), 1))
    let decoded = Codec.decodeSync(Level, options)(Codec.encodeSync(Level, options)(value))
    expect(decoded).toEqual(value)
    const buffers = new Set()
    for (; decoded !== undefined; decoded = decoded.more.value) buffers.add(decoded.data.buffer)
    expect(buffers.size).toBe(8)
  })

  it("a long list of lazy links knows the path of each", () => {
    const links = 20_000
    const List = struct({
      next: lazy(
        pointer(
          u32,
          suspend(() => List)
        )
      )
    })
    const input = Codec.encodeSync(array(u32))(Array.from({ length: links }, (_, k) => k * 4 + 4))
    let link = Codec.decodeSync(List, { ...options, limits: { maxDepth: Infinity } })(input)
    for (let k = 1; k < links; k++) link = link.next.get()
    expect(thrownBy(() => link.next.get()).path).toHaveLength(links + 1)
  })

  it.each([
    ["text", Codec.cstring(), "x".repeat(60), 100_000, 400_061],
    ["structs", struct({ name: Codec.cstring() }), { name: "x".repeat(60) }, 100_000, 400_061],
    ["long text, of which it stores more copies", Codec.cstring(), "x".repeat(9999), 2000, undefined]
  ])("shared targets read back under the default limits: %s", (_, target, value, count, length) => {
    const Table = array(pointer(u32, target, { share: true }), count)
    const output = Codec.encodeSync(Table, options)(Array(count).fill(value))
    expect(output.length).toBe(length ?? output.length)
    const decoded = Codec.decodeSync(Table, options)(output)
    expect([decoded.length, decoded.at(-1)]).toEqual([count, value])
  })

  it("so do many targets inside another", () => {
    const Table = pointer(u32, array(pointer(u32, u8), 100_000))
    const output = Codec.encodeSync(Table, options)(Array(100_000).fill(7))
    expect(Codec.decodeSync(Table, { ...options, limits: { maxRereadBytes: 0 } })(output)).toHaveLength(100_000)
  })

  it("a source may read a target again as often as memory may", async () => {
    const limits = { maxRereadBytes: 400_000 }
    const input = new Uint8Array(2_000_000)
    const decodeBoth = async (count) => {
      const Views = array(pointer(1_700_000, bytes(300_000)), count)
      const fromSource = Effect.result(decodeSource(Views, { ...options, limits })(new Blob([input])))
      return [Codec.decodeResult(Views, { ...options, limits })(input)._tag, (await Effect.runPromise(fromSource))._tag]
    }
    expect(await decodeBoth(8)).toEqual(["Success", "Success"])
    expect(await decodeBoth(9)).toEqual(["Failure", "Failure"])
  })
})

it.each([{}, ...engines])("a wide union nests to maxDepth, also when it is hot, with %o", (options) => {
  const pair = { a: Codec.varint, b: Codec.varint }
  const cases = Object.fromEntries(Array.from({ length: 100 }, (_, k) => [`Leaf${k}`, [k, struct(pair)]]))
  const Tree = Codec.union(u8, {
    ...cases,
    Link: [200, struct({ next: lengthPrefixed(Codec.varint, array(suspend(() => Tree))) })]
  })
  const deep = (levels) => chain(levels, { _tag: "Leaf1", a: 1, b: 2 }, (next) => ({ _tag: "Link", next: [next] }))
  const [encode, decode] = [Codec.encodeSync(Tree, options), Codec.decodeSync(Tree, options)]
  for (let round = 0; round < 300; round++) expect(decode(encode(deep(512)))._tag).toBe("Link")
  expect(() => encode(deep(513))).toThrow("limits.maxDepth")
})
