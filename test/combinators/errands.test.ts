import * as Option from "effect/Option"
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { vi } from "vitest"
import { Linker } from "../../src/internal/layout/Linker.js"
import { decodeError, encodeError, expectWire, hex, toHex } from "../support/check.js"

const { array, compute, derived, extend, keepUnclaimed, lengthPrefixed, magic, peek, pointer, position } = Codec
const { sized, struct, trailer, varint } = Codec
const [u8, u16, text] = [Codec.uint(8), Codec.uint(16), Codec.cstring()]
const ignore = { trailing: "ignore" } as const
const fromInput = { from: "input" } as const
const times = (count, item) => Array.from({ length: count }, () => item)
const letters = (count) => "61".repeat(count) + "00"

/** Whether compiled code needs the general linker for the value. */
const isLinked = (codec, value) => {
  const spies = (["recover", "closeRegion", "closeInput"] as const).map((name) => vi.spyOn(Linker.prototype, name))
  try {
    Codec.encodeSync(codec, { compile: true })(value)
    return spies.some((spy) => spy.mock.calls.length > 0)
  } finally {
    for (const spy of spies) spy.mockRestore()
  }
}

/** Rows of `[name, codec, value, hex]`, which need the general linker or not. */
const rows = (linked, all) => {
  for (const [name, codec, value, bytes] of all) {
    it(name, () => {
      expect(isLinked(codec, value)).toBe(linked)
      expectWire(codec, value, bytes)
    })
  }
}

const Relative = (target, options = {}) =>
  extend(struct({ a: u8, start: position }), ({ start }) => ({ b: pointer(u8, target, { from: start, ...options }) }))
const Given = (target) => extend(struct({ at: u8 }), ({ at }) => ({ v: pointer(at, target) }))
const End = (maxLength?) => trailer(struct({ m: magic("E"), s: Codec.string(u8) }), { signature: "E", maxLength })
const Header = (length, body) =>
  extend(struct({ head: struct({ id: u8, n: derived(length) }) }), ({ head }) => ({ body: body(head.fields) }))
const unclaimed = (offset, bytes) => ({ offset, bytes: hex(bytes) })

describe("an offset that counts from a position", () => {
  rows(false, [
    ["alone", Relative(u8), { a: 9, b: 7 }, "09 01 07"],
    [
      "in an array",
      array(Relative(u8), 2),
      [
        { a: 9, b: 7 },
        { a: 8, b: 6 }
      ],
      "09 03 08 02 07 06"
    ],
    ["in a target", pointer(u8, Relative(u8)), { a: 9, b: 7 }, "01 09 01 07"],
    ["in a region", lengthPrefixed(varint, Relative(u8, { align: 4 })), { a: 9, b: 7 }, "05 09 03 0000 07"],
    [
      "that is given",
      extend(struct({ a: u8, start: position }), ({ start }) => ({ b: pointer(2, u8, { from: start }) })),
      { a: 9, b: 7 },
      "09 0000 07"
    ]
  ])
  rows(true, [
    [
      "out of a region",
      extend(struct({ a: u8, start: position }), ({ start }) => ({ b: sized(1, pointer(u8, u8, { from: start })) })),
      { a: 9, b: 7 },
      "09 01 07"
    ],
    ["that would mean none", Relative(u8, { none: 1 }), { a: 9, b: Option.some(7) }, "09 02 00 07"]
  ])
})

describe("a position in a compute", () => {
  const Sized = extend(struct({ a: u8, here: position }), ({ here }) => ({
    b: Codec.string(compute([here], (n) => n))
  }))
  rows(false, [
    [
      "in an array",
      array(Sized, 2),
      [
        { a: 1, b: "a" },
        { a: 2, b: "aaa" }
      ],
      "01 61 02 616161"
    ]
  ])
  rows(true, [
    ["in a target", struct({ p: pointer(u8, Sized), z: u8 }), { p: { a: 1, b: "aaa" }, z: 5 }, "02 05 01 616161"]
  ])
})

describe("an offset from the input", () => {
  const Item = (size) => lengthPrefixed(size, struct({ id: u8, s: pointer(u8, text, fromInput) }))
  const items = [
    { id: 1, s: "a" },
    { id: 2, s: "" }
  ]
  rows(false, [["in regions", array(Item(u8), 2), items, "02 01 06 02 02 08 6100 00"]])
  rows(true, [
    ["in regions that may move", array(Item(varint), 2), items, "02 01 06 02 02 08 6100 00"],
    [
      "shares no target with one from the region",
      struct({ a: pointer(u8, u8, { share: true }), b: pointer(u8, u8, { ...fromInput, share: true }) }),
      { a: 7, b: 7 },
      "02 03 07 07"
    ]
  ])
  it("names the region that has another size", () => {
    const codec = struct({ r: sized(2, pointer(u8, u8, fromInput)) })
    expect(encodeError(codec, { r: 1 })).toMatchObject({ tag: "LengthMismatch", path: ["r"] })
  })
})

describe("an offset of variable width", () => {
  const Pair = struct({ a: pointer(varint, text), b: pointer(varint, text), c: pointer(u8, u8) })
  rows(false, [
    ["of one byte", Pair, { a: "a".repeat(123), b: "", c: 7 }, `03 7f 80 ${letters(123)} 00 07`],
    // The second would be 128, and its own second byte makes it 129.
    ["that grows", Pair, { a: "a".repeat(124), b: "", c: 7 }, `04 8101 82 ${letters(124)} 00 07`],
    [
      "in a target",
      struct({ p: pointer(u8, Pair), z: pointer(varint, u8) }),
      { p: { a: "a".repeat(124), b: "", c: 7 }, z: 9 },
      `03 8601 07 8401 85 ${letters(124)} 00 07 09`
    ],
    // After 128 offsets, none fits in one byte.
    [
      "in an array",
      array(pointer(varint, u8), 128),
      times(128, 5),
      Array.from({ length: 128 }, (_, k) => toHex([128 | k, 2])).join("") + "05".repeat(128)
    ]
  ])
  rows(true, [
    ["before padding", struct({ a: pointer(varint, u8), p: Codec.align(32) }), { a: 7 }, "04 000000 07"],
    ["after a look", struct({ n: peek(u8), a: pointer(varint, u8) }), { n: 1, a: 7 }, "01 07"]
  ])
})

describe("a given offset", () => {
  rows(false, [
    [
      "that is constant",
      struct({ a: u8, b: pointer(3, u8), c: pointer(u8, u8) }),
      { a: 1, b: 2, c: 3 },
      "01 04 00 02 03"
    ],
    [
      "in any order",
      array(Given(u8), 2),
      [
        { at: 4, v: 7 },
        { at: 2, v: 8 }
      ],
      "04 02 08 00 07"
    ],
    ["around a pointer", Given(pointer(u8, u8)), { at: 2, v: 7 }, "02 00 03 07"],
    ["of a view", struct({ v: pointer(1, u16, { view: true }), p: pointer(u16, u8) }), { v: 0x207, p: 7 }, "0002 07"]
  ])
  rows(true, [["that overlaps", array(Given(u8), 2), times(2, { at: 2, v: 7 }), "02 02 07"]])
  it("refuses other bytes there", () => {
    const values = [
      { at: 2, v: 7 },
      { at: 2, v: 8 }
    ]
    expect(encodeError(array(Given(u8), 2), values)).toMatchObject({ tag: "InvalidValue", path: [1, "v"] })
    expect(encodeError(struct({ a: u8, v: pointer(0, u8, { view: true }) }), { a: 1, v: 2 }).path).toEqual(["v"])
  })
})

describe("a trailer", () => {
  const Two = struct({ last: trailer(u16), p: pointer(u8, u8), before: trailer(u8) })
  rows(false, [
    ["and a second one", Two, { last: 1, p: 2, before: 3 }, "01 02 03 0001"],
    ["in a region that it need not fill", sized(7, Two, ignore), { last: 1, p: 2, before: 3 }, "01 02 0000 03 0001"],
    ["with a signature", struct({ end: End(), a: u8 }), { end: { s: "a" }, a: 0x45 }, "45 45 01 61"]
  ])
  rows(true, [["with its signature inside", End(), { s: "Ea" }, "45 02 45 61"]])
  it("must be found again", () => {
    expect(encodeError(End(), { s: "E\0" }).message).toContain("would be taken for the trailer")
    expect(encodeError(End(3), { s: "aa" }).message).toContain("maxLength is 3")
    expect(decodeError(Two, "01 02").tag).toBe("UnexpectedEnd")
  })
})

describe("unclaimed bytes", () => {
  const Page = keepUnclaimed(array(pointer(u8, u16), 2))
  const page = { value: [1, 2], unclaimed: [unclaimed(4, "ee"), unclaimed(7, "ffff")] }
  rows(false, [
    ["between targets", Page, page, "02 05 0001 ee 0002 ffff"],
    ["in a region", struct({ a: u8, page: lengthPrefixed(u8, Page) }), { a: 3, page }, "03 09 02 05 0001 ee 0002 ffff"]
  ])
  it("are found between targets in any order", () => {
    expect(Codec.decodeSync(Page)(hex("05 02 0002 ee 0001 ffff"))).toEqual(page)
  })
  it("need the whole region", () => {
    for (const codec of [struct({ page: Page, a: u8 }), struct({ page: Page, a: pointer(20, u8) })])
      expect(encodeError(codec, { page: { ...page, unclaimed: [] }, a: 1 }).message).toContain(
        "the whole of its region"
      )
  })
})

describe("a derived field of a nested struct", () => {
  const Text = Header(u8, ({ n }) => Codec.string(n))
  const Inner = extend(struct({ m: derived(u8), n: derived(u8) }), ({ m }) => ({ r: sized(m, text) }))
  rows(false, [
    ["as a length", Text, { head: { id: 9 }, body: "aa" }, "09 02 6161"],
    [
      "as a varint",
      Header(varint, ({ n }) => sized(n, text)),
      { head: { id: 9 }, body: "a".repeat(128) },
      `09 8101 ${letters(128)}`
    ],
    [
      "as an offset, beside a stored field",
      Header(u8, ({ id, n }) => pointer(n, Codec.string(id))),
      { head: { id: 2 }, body: "aa" },
      "02 02 6161"
    ],
    [
      "two levels down",
      extend(struct({ a: struct({ b: Inner }) }), ({ a }) => ({ s: Codec.string(a.fields.b.fields.n) })),
      { a: { b: { r: "a" } }, s: "aaa" },
      "02 03 6100 616161"
    ]
  ])
  it("fails with the path of the nested field", () => {
    expect(encodeError(Text, { head: { id: 256 }, body: "" }).path).toEqual(["head", "id"])
    expect(encodeError(Text, { head: { id: 1 }, body: "a".repeat(256) }).path).toEqual(["head", "n"])
    expect(encodeError(Text, { body: "" }).message).toContain("the field is missing")
  })
  it("is not known before its data", () => {
    const Early = extend(struct({ head: struct({ n: derived(u8) }) }), ({ head }) => ({
      a: Codec.uint(head.fields.n),
      b: Codec.string(head.fields.n)
    }))
    expect(encodeError(Early, { head: {}, a: 0, b: "" }).message).toContain("is needed before")
  })
})

describe("a region that its content need not fill", () => {
  const Stored = extend(struct({ n: u8 }), ({ n }) => ({ s: sized(n, text, ignore) }))
  const Words = extend(struct({ n: derived(u8) }), ({ n }) => ({
    s: sized(
      compute([n], (k) => k * 4),
      text,
      ignore
    )
  }))
  rows(false, [
    ["of a fixed size", array(sized(3, Codec.uint(4), ignore), 2), [1, 2], "100000 200000"],
    ["of a stored size", Stored, { n: 40, s: "a" }, `28 61 ${"00".repeat(39)}`],
    ["of a derived size", Words, { s: "aaaa" }, "02 61616161 00000000"]
  ])
  it("refuses more", () =>
    expect(encodeError(Stored, { n: 1, s: "a" })).toMatchObject({ tag: "LengthMismatch", path: ["s"] }))
})

describe("a look at the fields that follow", () => {
  const Odd = (look) => struct({ a: Codec.uint(3), next: peek(look), b: Codec.uint(4), c: Codec.uint(9) })
  const Entry = struct({
    n: Codec.optional(
      u8,
      peek(u8, (next) => next !== 0)
    ),
    end: magic([0])
  })
  rows(false, [
    ["across a byte", Odd(Codec.uint(6)), { a: 1, next: 0b100111, b: 0b1001, c: 0b110000000 }, "33 80"],
    ["from the low bit", Codec.lsbFirst(Odd(Codec.uint(6))), { a: 1, next: 0b111001, b: 0b1001, c: 3 }, "c9 01"],
    ["at a signed number", Odd(Codec.int(4)), { a: 1, next: -7, b: 0b1001, c: 0 }, "32 00"],
    ["as a flag", array(Entry, 2), [{ n: Option.some(5) }, { n: Option.none() }], "05 00 00"],
    [
      "as a tag",
      Codec.union(
        peek(u8, (byte) => byte & 1),
        { Odd: [1, struct({ a: u8 })] }
      ),
      { _tag: "Odd", a: 3 },
      "03"
    ],
    ["at an offset", struct({ next: peek(u8), p: pointer(u8, u8) }), { next: 1, p: 7 }, "01 07"]
  ])
  it("refuses what they do not give", () => {
    for (const look of [Codec.uint(4), Codec.int(4)])
      expect(encodeError(Odd(look), { a: 1, next: 2, b: 1, c: 0 }).path).toEqual(["next"])
    expect(encodeError(Entry, { n: Option.some(0) }).path).toEqual(["n"])
  })
  it("waits for a sum among them", () => {
    const algorithm = (bytes) => bytes.reduce((sum, byte) => sum + byte, 0)
    const codec = Codec.checksummed((sum) => struct({ next: peek(u8), sum, a: u8 }), { sum: u8, algorithm })
    expectWire(codec, { next: 5, a: 5 }, "05 05")
    expect(encodeError(codec, { next: 0, a: 5 }).path).toEqual(["next"])
  })
})

describe("a target that compiled code reads in line", () => {
  const Nested = pointer(u8, struct({ a: Codec.bytes(3), s: pointer(u8, text) }))
  it("counts against the limit as on the interpreter", () => {
    const codec = array(Nested, 6)
    const limits = { maxRereadBytes: 4 }
    expect(decodeError(codec, "060606060606 000000 0a 616100", { limits })).toMatchObject({ tag: "LimitExceeded" })
  })
  it("takes a bigint as its offset", () => {
    const codec = pointer(Codec.bigUint(64), u8, { none: 0n })
    expectWire(codec, Option.some(7), "0000000000000008 07")
    expectWire(codec, Option.none(), "0000000000000000")
    expect(decodeError(codec, "ff00000000000008 07").tag).toBe("Overflow")
  })
})

it("a target holds a region with targets of its own", () => {
  const Inner = lengthPrefixed(u8, pointer(u8, text))
  expectWire(array(pointer(u8, Inner), 2), ["a", "bc"], "02 06 03016100 0401626300")
})
