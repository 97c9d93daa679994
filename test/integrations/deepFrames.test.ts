import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeSource } from "effect-bitcodec/source"
import { parser } from "effect-bitcodec/stream"
import * as Effect from "effect/Effect"
import { ResumeStack } from "../../src/integrations/frames/ResumeStack.js"
import { engines } from "../support/check.js"

const { array, bytes, optional, struct, suspend, uint } = Codec
const [u8, u32] = [uint(8), uint(32)]
const flag = Codec.transform(u8, { decode: (n) => n !== 0, encode: Number })

const recursive = (make) => {
  const self = make(suspend(() => self))
  return self
}

/** The number of times that a read looks for its saved place, which each struct, array and level does as it starts. */
const countingReads = async (body) => {
  const { take } = ResumeStack.prototype
  let count = 0
  ResumeStack.prototype.take = function (...args) {
    count++
    return take.apply(this, args)
  }
  try {
    await body()
    return count
  } finally {
    ResumeStack.prototype.take = take
  }
}

const failure = ({ message, path, bitOffset }) => ({ message, path, bitOffset })

const receive = (codec, input, size, options) => {
  const [frames, values] = [parser(codec, options), []]
  try {
    for (let at = 0; at < input.length; at += size) values.push(...frames.feedSync(input.subarray(at, at + size)))
    return [...values, ...frames.endSync(), ...frames.endSync()]
  } catch (error) {
    if (error._tag !== "DecodeError") throw error
    return failure(error)
  }
}

const slowly = (codec, input, options) =>
  decodeSource(
    codec,
    options
  )({ size: input.length, read: async (at, length) => input.slice(at, at + length) }).pipe(
    Effect.match({ onFailure: failure, onSuccess: (value) => value }),
    Effect.runPromise
  )

const List = recursive((self) => struct({ before: u8, more: optional(self, flag), after: u8 }))
const list = (depth) => Uint8Array.from({ length: 3 * depth }, (_, k) => (k < 2 * depth - 1 ? 1 : 0))

const depthOf = (value) => {
  let depth = 1
  for (let level = value; level.more._tag === "Some"; level = level.more.value) depth++
  return depth
}

describe.each(engines)("with %j", (engine) => {
  const lifted = { ...engine, limits: { maxDepth: Infinity } }

  it("a deep frame that comes byte by byte takes linear work", async () => {
    const work = (depth) =>
      countingReads(() => expect(receive(List, list(depth), 1, lifted).map(depthOf)).toEqual([depth]))
    expect(await work(5000)).toBeLessThan(10.5 * (await work(500)))
  })

  it("so does one of alternatives that are chosen at run time", async () => {
    const Tree = recursive((self) =>
      Codec.oneOf([
        struct({ leaf: Codec.magic([1, 1]) }),
        Codec.extend(struct({ node: Codec.magic([1]), n: u8 }), ({ n }) => ({ inner: Codec.dynamic(n, () => self) }))
      ])
    )
    const tree = (depth) => Uint8Array.from([...Array(depth).fill([1, 0]).flat(), 1, 1])
    const work = (depth) => countingReads(() => expect(receive(Tree, tree(depth), 1, lifted)).toHaveLength(1))
    expect(await work(1000)).toBeLessThan(10.5 * (await work(100)))
  })

  it.each([10, 9000])("a deep value with levels of %d bytes takes linear work from a slow source", async (size) => {
    let fields = 0
    const counted = Codec.transform(bytes(size), { decode: () => void fields++, encode: () => new Uint8Array(size) })
    const Wide = recursive((self) => struct({ counted, more: optional(self, flag) }))
    // The deepest level runs past the end of the first page.
    const Padded = struct({ gap: Codec.padding(8 * 4000), first: u8, list: Wide })
    const input = new Uint8Array(4001 + 450 * (size + 1)).fill(1, 4000, -1)
    const reads = await countingReads(async () => expect(depthOf((await slowly(Padded, input, engine)).list)).toBe(450))
    expect(fields + reads).toBeLessThan(450 * 30)
  })

  it("as many levels decode in late chunks and from a source as in memory", async () => {
    const wrapped = (inner) => Codec.msbFirst(struct({ inner: Codec.refine(inner, () => true, "") }))
    const Heavy = recursive((self) => wrapped(struct({ more: optional(wrapped(self), flag) })))
    const input = new Uint8Array(300).fill(1, 0, -1)
    const encode = Codec.encodeSync(Heavy)
    expect(encode(Codec.decodeSync(Heavy, engine)(input))).toEqual(input)
    const frames = parser(Heavy, engine)
    const late = [[0, 1], [1, 2], [2]].flatMap((range) => frames.feedSync(input.subarray(...range)))
    expect(late.map(encode)).toEqual([input])
    const Placed = Codec.sequence([Codec.padding(8 * 8190), Heavy])
    expect(encode((await slowly(Placed, Uint8Array.of(...new Uint8Array(8190), ...input), engine))[0])).toEqual(input)
  })

  it("a recursion that takes no input ends, with no limit on its depth", async () => {
    const Endless = struct({ head: array(u8, u8), rest: recursive((self) => struct({ self })) })
    const input = Uint8Array.of(3, 0, 0, 0)
    expect(receive(Endless, input, 1, lifted).message).toContain("too deep for the call stack")
    expect((await slowly(Endless, input, lifted)).message).toContain("too deep for the call stack")
  })

  const nest = (depth, level) => level(depth, depth === 0 ? undefined : nest(depth - 1, level))
  const some = (value) => (value === undefined ? { _tag: "None" } : { _tag: "Some", value })
  /** `data` is a codec and its value, for something that lies in each level before and after the next one. */
  const layouts = (data, filled) => ({
    "Refs of outer levels": [
      Codec.extend(struct({ width: u8 }), ({ width }) => ({
        tree: recursive((self) =>
          Codec.extend(struct({ n: u8, data }), ({ n }) => ({
            more: optional(
              Codec.dynamic(n, () => struct({ self, own: array(u8, n) })),
              flag
            ),
            tail: uint(width)
          }))
        )
      })),
      {
        width: 11,
        tree: nest(9, (n, self) => ({ n, data: filled, more: some(self && { self, own: Array(n).fill(n) }), tail: n }))
      }
    ],
    "alternatives that fail late": [
      recursive((self) =>
        Codec.oneOf([1, 2].map((end) => struct({ data, more: optional(self, flag), end: Codec.constant(u8, end) })))
      ),
      undefined,
      Uint8Array.from([1, 1, 1, 0].flatMap((more) => [...filled, more]).concat([2, 1, 2, 2]))
    ],
    "sums and bit orders": [
      recursive((self) =>
        Codec.checksummed(Codec.lsbFirst(struct({ a: uint(3), data, more: optional(self, Codec.bool), b: uint(7) })), {
          sum: u32,
          algorithm: Codec.crc32
        })
      ),
      nest(9, (b, self) => ({ a: 5, data: filled, more: some(self), b }))
    ],
    pointers: [
      recursive((self) =>
        struct({ data, more: Codec.pointer(u32, self, { none: 0 }), name: Codec.pointer(u32, data) })
      ),
      nest(9, (_, self) => ({ data: filled, more: some(self), name: filled }))
    ],
    regions: [
      recursive((self) => struct({ data, more: optional(Codec.lengthPrefixed(u32, self), flag), after: data })),
      nest(9, (_, self) => ({ data: filled, more: some(self), after: filled }))
    ]
  })
  const cases = (size) =>
    Object.entries(layouts(bytes(size), new Uint8Array(size).fill(7))).map(([name, [codec, value, input]]) => [
      name,
      codec,
      input ?? Codec.encodeSync(codec)(value)
    ])

  it.each(cases(2))("%s give the same values and errors in any chunks", (_, codec, input) => {
    const alike = (bytesIn, options) => {
      const whole = receive(codec, bytesIn, Infinity, { ...engine, ...options })
      for (const size of [1, 3]) expect(receive(codec, bytesIn, size, { ...engine, ...options })).toEqual(whole)
      return whole
    }
    expect(alike(input)).toEqual([Codec.decodeSync(codec)(input)])
    for (let k = 0; k < input.length; k += 3) {
      alike(input.with(k, input[k] ^ 1), { maxFrameSize: 1000 })
      alike(input, { maxFrameSize: k + 1 })
      alike(input, { limits: { maxRereadBytes: k } })
    }
    alike(input, { limits: { maxDepth: 3 } })
  })

  it.each(cases(9000))("%s give the same values and errors from a slow source", async (_, codec, input) => {
    for (const bytesIn of [input, input.subarray(0, -1), input.with(-1, 9)]) {
      const { success, failure: error } = Codec.decodeResult(codec, engine)(bytesIn)
      const plain = (value) => JSON.stringify(value, (_key, part) => (ArrayBuffer.isView(part) ? part.join() : part))
      expect(plain(await slowly(codec, bytesIn, engine))).toBe(plain(success ?? failure(error)))
    }
  })

  it("a loop of pointers meets the same limit in any chunks", () => {
    const Ring = recursive((self) => struct({ data: array(u8, u8), next: Codec.pointer(u8, self) }))
    const ring = Uint8Array.of(2, 7, 7, 4, 2, 7, 7, 8, 2, 7, 7, 12, 2, 7, 7, 0)
    for (let maxRereadBytes = 0; maxRereadBytes < 60; maxRereadBytes++) {
      const options = { ...engine, limits: { maxRereadBytes } }
      expect(receive(Ring, ring, 1, options)).toEqual(receive(Ring, ring, Infinity, options))
    }
  })
})

it("keeps an inner level's value when a source has dropped the pages of the outer ones", async () => {
  const Tree = recursive((self) =>
    Codec.oneOf([
      struct({ kind: Codec.magic([1]), inner: self }),
      struct({
        kind: Codec.magic([2]),
        parts: array(Codec.transform(bytes(100_000), { decode: () => 0, encode: () => 0 }), 400)
      })
    ])
  )
  let fetched = 0
  const read = async (at, length) => {
    if ((fetched += length) > 41_000_000) throw new Error("it fetches the content again")
    const page = new Uint8Array(length)
    if (at === 0) page.set([1, 1, 1, 2])
    return page
  }
  const tree = await Effect.runPromise(decodeSource(Tree)({ size: 40_000_004, read }))
  expect(tree.inner.inner.inner.parts).toHaveLength(400)
})
