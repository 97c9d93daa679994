// Alternatives of every kind that compiled code judges by itself, and values near the edges of each.
import * as Option from "effect/Option"
import * as Result from "effect/Result"

export class Point {
  constructor(
    readonly x,
    readonly y
  ) {}
}

/** Functions that each make one alternative with the library `C`. */
export const alternativesOf = (C) => {
  const [u8, u16] = [C.uint(8), C.uint(16)]
  const marked = (marker, codec, bits = 8) =>
    C.transform(C.struct({ marker: C.constant(C.uint(bits), marker), value: codec }), {
      decode: ({ value }) => value,
      encode: (value) => ({ value })
    })
  const XY = (tag) => C.struct({ tag, x: u8, y: u8 })
  const Length = () => C.oneOf([marked(0, C.uint(7), 1), marked(1, C.uint(15), 1)])
  const toPoint = { decode: ({ x, y }) => new Point(x, y), encode: ({ x, y }) => ({ x, y }) }
  const Tree = () => {
    const tree = C.oneOf([
      marked(20, u8),
      marked(
        21,
        C.array(
          C.suspend(() => tree),
          u8
        )
      )
    ])
    return tree
  }
  return [
    () => u8,
    () => C.uint(3),
    () => C.int(16),
    () => C.varint,
    () => C.zigzag(u8),
    () => C.bool,
    () => marked(1, u8),
    () => marked(1, u16),
    () => marked(5, C.uint(4), 3),
    () => marked(0xffff, C.bigUint(16), 16),
    () => marked(2, C.float(16)),
    () => marked(3, C.float(32)),
    () => marked(4, C.float(64)),
    () => marked(6, C.scaled(u8, { factor: 0.5 })),
    () => C.refine(u8, (n) => n < 0x40, "too large"),
    () => C.transform(C.constant(C.int(32), -1), { decode: () => null, encode: () => undefined }),
    () => C.magic("no"),
    () => C.string(1),
    () => C.string(C.int(32)),
    () => marked(7, C.string(C.uint(2))),
    () => marked(8, C.string(u8, { encoding: "ascii" })),
    () => marked(9, C.string(3, { pad: 0x20 })),
    () => marked(10, C.cstring()),
    () => C.string(Length()),
    () => marked(11, C.bytes(C.uint(2))),
    () => marked(12, C.enumeration(u8, { a: 1, abc: 2 })),
    () => marked(13, C.enumeration(u8, { a: 1 }, { open: true })),
    () => XY(C.magic("tag0")),
    () => C.struct({ tag: C.magic("tag1"), x: u16 }),
    () => C.struct({ x: u8, kind: C.constant(C.string(2), "pt"), y: C.withDefault(u8, 9) }),
    () => C.struct({ x: C.float(16), end: C.magic([1]) }),
    () => C.transform(XY(C.magic([14])), toPoint),
    () => C.transform(XY(C.magic([15])), { ...toPoint, is: (value) => value instanceof Point }),
    () => C.transform(C.float(16), { decode: (x) => [x], encode: ([x]) => x, is: (v) => v?.length === 1 && v.map }),
    () =>
      C.transformOrFail(u8, {
        decode: (n) => (n % 2 ? Result.fail("odd") : Result.succeed(n / 2)),
        encode: (n) => (typeof n === "number" ? Result.succeed(n * 2) : Result.fail("no number"))
      }),
    () => C.sequence([C.magic([16]), u8, u8]),
    () => C.array(u8, C.uint(2)),
    () => marked(17, C.array(C.float(16), u8)),
    () => marked(18, C.terminated(u8, 0)),
    () => C.optional(u8, C.bool),
    () => C.union(u8, { A: [1, C.struct({ x: u8 })], B: [2, C.struct({})] }),
    () => C.lengthPrefixed(u8, XY(C.magic([1]))),
    () => C.sized(3, C.struct({ x: u8, y: u16 })),
    () => C.lsbFirst(C.struct({ tag: C.constant(C.uint(3), 6), x: C.uint(5) })),
    () => C.extend(C.struct({ n: C.derived(u8), x: u8 }), ({ n }) => ({ y: C.string(n) })),
    () => C.pointer(u8, C.cstring()),
    () => C.struct({ tag: C.magic([19]), x: C.oneOf([marked(0, u8), marked(1, C.float(16)), marked(2, C.float(32))]) }),
    Tree
  ]
}

export const values = [
  [0, -0, 1, 7, 63, 64, 127, 128, 255, 256, 70_000, -1, -200, 0.5, 0.1, 1e10, 1e300, NaN, 1n, 70_000n],
  [null, undefined, true, "", "a", "abc", "abcd", "é", "a ", "a\0", "\ud800", "x".repeat(200)],
  [Uint8Array.of(1), new Uint8Array(4), Buffer.of(1, 2), [], [1], [0.1], [1, 2], [1, 0], [1, 2, 3, 4], [[1], 2], ["a"]],
  [{}, { x: 1 }, { x: 300 }, { x: 0.1 }, { x: 0.5 }, { x: 1, y: 2 }, { x: 1, y: "a" }, { x: 1, y: undefined }],
  [
    { x: 1, y: 2, z: 3 },
    { x: 1, y: 300 },
    new Point(1, 2),
    new Point(1, 0.5),
    Object.assign(Object.create(null), { x: 1 })
  ],
  [Option.some(1), Option.none(), { _tag: "Some", value: 1 }, { _tag: "A", x: 1 }, { _tag: "B" }, { _tag: "B", x: 1 }]
].flat()
