import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { inspect, toText } from "effect-bitcodec/inspect"
import { hex } from "../support/check.js"

const { array, lazy, pointer, struct, uint } = Codec
const u8 = uint(8)
const small = Codec.refine(u8, (n) => n < 200, "too large")
const lines = (codec, bytes, options) => toText(inspect(codec, options)(hex(bytes))).split("\n")
const toFailure = (field) => {
  const next = field.children.find(({ failed }) => failed)
  return next === undefined ? [] : [next.name, ...toFailure(next)]
}

it("shows what a lazy field stands for, and the bytes that it claims", () => {
  const codec = struct({ name: lazy(pointer(u8, Codec.cstring())), id: u8 })
  expect(lines(codec, "03 07 ee 61 00")).toEqual([
    "  offset      size    field",
    "       0         1    name: lazy(pointer)",
    '       0         1      (value): pointer -> 3 = "a"',
    "       0         1        (offset): uint(8) = 3",
    '       3         2        (target): cstring(utf-8) = "a"',
    "       1         1    id: uint(8) = 7",
    "       2         1    (unclaimed) = ee"
  ])
})

it("gives a value whose lazy fields work, and add nothing to the tree", () => {
  const { root, value } = inspect(lazy(struct({ a: u8 })))(hex("07"))
  const before = JSON.stringify(root)
  expect([value.get(), JSON.stringify(root)]).toEqual([{ a: 7 }, before])
})

describe("a failure in a lazy field", () => {
  const Entries = array(struct({ body: lazy(struct({ n: small })) }))
  it("is the error, as get reports it, and the rest is still read", () => {
    expect(lines(Entries, "c8 c9")).toEqual([
      "error: [0].body.n at byte 0, bit 0: too large",
      "  offset      size    field",
      "       0         1    [0]: struct",
      "       0         1      body: lazy(struct)",
      "       0         1        (value): struct",
      "       0         1          n: uint(8)  <- fails here",
      "       1         1    [1]: struct",
      "       1         1      body: lazy(struct)",
      "       1         1        (value): struct = unreadable at byte 1, bit 0: too large",
      "       1         1          n: uint(8)"
    ])
  })
  it.each([{ maxItems: 0 }, { maxFields: 0 }])("keeps its path with %j", (options) => {
    for (const codec of [
      Entries,
      array(Codec.sized(1, Codec.tunnel(struct({ body: lazy(struct({ n: small })) }), same)))
    ]) {
      const { root, error } = inspect(codec, options)(hex("01 02 03 c8 c9 05"))
      expect([error.path, toFailure(root).filter((name) => name !== "(content)")]).toEqual([
        [3, "body", "n"],
        [3, "body", "(value)", "n"]
      ])
    }
  })
  const same = { decode: (bytes) => bytes, encode: (bytes) => bytes }
  it("gives way to one that decoding meets", () => {
    const { root, error } = inspect(struct({ a: lazy(small), b: small }))(hex("c8 c8"))
    expect([error.path, toFailure(root)]).toEqual([["b"], ["b"]])
  })
  it("marks a wrong sum", () => {
    const Summed = Codec.checksummed(struct({ a: u8 }), { sum: u8, algorithm: ([byte]) => byte, name: "sum" })
    const { root } = inspect(array(lazy(Summed)), { maxItems: 0 })(hex("01 01 02 03 04 05"))
    expect(toFailure(root)).toEqual([1, "(value)", "sum"])
  })
  it("does not count in a false start of a trailer", () => {
    const End = struct({ mark: Codec.magic("E"), n: lazy(small), comment: Codec.bytes(u8) })
    expect(inspect(Codec.trailer(End, { signature: "E" }))(hex("45 01 04 45 c8 00 00")).error).toBeUndefined()
  })
})

describe("bad input", () => {
  it("a loop of lazy pointers ends at a limit", () => {
    const Link = Codec.suspend(() => struct({ left: lazy(pointer(u8, Link)), right: lazy(pointer(u8, Link)) }))
    for (const options of [{}, { maxItems: 1, maxFields: 100 }])
      expect(inspect(Link, options)(hex("00 00")).error.reason._tag).toBe("LimitExceeded")
  })
  it("many lazy pointers to one large target end at a limit", () => {
    const codec = array(lazy(pointer(uint(16), array(u8, 30_000))), 20_000)
    expect(inspect(codec, { maxItems: 1 })(new Uint8Array(40_000)).error.reason.limit).toBe("maxRereadBytes")
  })
})

it("charges the limits once for a lazy field that decoding has to read", () => {
  const codec = Codec.keepUnclaimed(lazy(pointer(u8, Codec.bytes(100))))
  const { error, unclaimed } = inspect(codec, { limits: { maxRereadBytes: 0 } })(new Uint8Array(102).with(0, 2))
  expect([error, unclaimed]).toEqual([undefined, [{ offset: 1, length: 1 }]])
})
