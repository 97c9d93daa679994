import * as Option from "effect/Option"
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { encodeError, expectWire, packBits } from "../support/check.js"

const { array, compute, derived, extend, pointer, struct } = Codec
const u8 = Codec.uint(8)
const share = { share: true }
const add = (bytes) => bytes.reduce((sum, byte) => (sum + byte) & 255, 0)

describe("a shared target", () => {
  it("is stored again where a field outside it gives its derived field", () => {
    const Text = extend(struct({ head: pointer(u8, struct({ n: derived(u8) }), share) }), ({ head }) => ({
      text: Codec.string(head.fields.n)
    }))
    const texts = ["a", "bcd"].map((text) => ({ head: {}, text }))
    expectWire(array(Text, 2), texts, "06 61 07 626364 01 03")
  })

  it("is stored again where it holds the sum of the data around it", () => {
    const data = (sum) =>
      Codec.sized("rest", struct({ a: pointer(u8, struct({ sum }), share), b: pointer(u8, u8, share) }))
    expectWire(Codec.checksummed(data, { sum: u8, algorithm: add }), { a: {}, b: 0 }, "02 03 05 00")
  })

  it("keeps off the offset that means none to any of its pointers", () => {
    const Pair = struct({ a: pointer(u8, u8, share), b: pointer(u8, u8, { share: true, none: 2 }) })
    expectWire(Pair, { a: 7, b: Option.some(7) }, "03 03 00 07")
  })

  it("lies where an offset with steps can name it", () => {
    const Pair = extend(struct({ a: pointer(u8, u8, share), words: derived(u8) }), ({ words }) => ({
      b: pointer(
        compute([words], (n) => n * 4),
        u8,
        share
      )
    }))
    expectWire(Pair, { a: 7, b: 7 }, "04 01 0000 07")
  })
})

describe("an offset that counts from a stored place", () => {
  const entry = (options) =>
    extend(struct({ base: u8 }), ({ base }) => ({ p: pointer(u8, u8, { ...options, from: base }) }))

  it("puts its target no earlier than that place", () => expectWire(entry({}), { base: 4, p: 7 }, "04 00 0000 07"))

  it("puts a shared target no earlier than the last such place", () => {
    const entries = [0, 6].map((base) => ({ base, p: 7 }))
    expectWire(array(entry(share), 2), entries, "00 06 06 00 0000 07")
  })
})

describe("sizes that depend on each other", () => {
  // With 5,462 offsets of two bytes, the last two pass 16,383. Each that widens then pushes one more over.
  it("settle where each wider offset widens the next", () => {
    const count = 5462
    const Table = array(pointer(Codec.varint, u8), count)
    const items = Array.from({ length: count }, (_, k) => k & 255)
    const bytes = Codec.encodeSync(Table)(items)
    const offsets = Codec.decodeSync(array(Codec.varint, count), { trailing: "ignore" })(bytes)
    expect(offsets).toEqual(items.map((_, k) => 3 * count + k))
    expect([...bytes.subarray(3 * count)]).toEqual(items)
  })

  it("settle where many positions steer padding under a prefix that widens", () => {
    const Item = extend(struct({ x: u8, here: Codec.position }), ({ here }) => ({
      gap: Codec.padding(compute([here], (at) => (-at & 3) * 8))
    }))
    const items = Array.from({ length: 100 }, () => ({ x: 1 }))
    // The first item starts at 2, so the content has 2 + 99 × 4 = 398 bytes.
    expectWire(Codec.lengthPrefixed(Codec.varint, array(Item)), items, `8e03 0100 ${"01000000".repeat(99)}`)
  })
})

describe("the padding of summed data", () => {
  it("may follow a field that takes the rest, under a prefix of half a byte", () => {
    const data = (sum) => struct({ kind: Codec.uint(5), sum, rest: Codec.bytes() })
    const Block = Codec.lengthPrefixed(Codec.nibble, Codec.checksummed(data, { sum: u8, algorithm: add }))
    // With zeros for the sum, the data is 00 00 08.
    const bytes = packBits("1011 00000 00001000 00000001 000")
    expectWire(Block, { kind: 0, rest: Uint8Array.of(1) }, bytes)
  })

  it("leaves the padding of a sum around it open", () => {
    const inner = Codec.checksummed(struct({ id: u8, _: Codec.align(32) }), { sum: u8, algorithm: add })
    const Block = Codec.checksummed(struct({ far: pointer(Codec.varint, u8), at: pointer(Codec.nibble, u8), inner }), {
      sum: Codec.uint(16),
      algorithm: (bytes) => bytes.length
    })
    // The offset 8 takes two nibbles, so the inner data starts on a byte after all.
    expectWire(Block, { far: 1, at: 2, inner: { id: 3 } }, "07 18 03 00 03 0005 01 02")
  })
})

describe("a region that waits for the one around it", () => {
  it("has offsets that count from the final place of a position in its trailer", () => {
    const ending = (offset) => {
      const End = extend(struct({ mark: Codec.magic("E"), here: Codec.position }), ({ here }) => ({
        back: pointer(offset, u8, { from: here, align: 4 })
      }))
      return Codec.lengthPrefixed(u8, struct({ end: Codec.trailer(End, { signature: "E" }), id: u8 }))
    }
    const value = { end: { back: 7 }, id: 1 }
    expectWire(ending(Codec.int(8)), value, "07 01 000000 07 45 fe")
    expect(encodeError(ending(u8), value).message).toContain("-2 does not fit")
  })

  it("may move the start of summed data that ends on a byte boundary", () => {
    const head = Codec.lengthPrefixed(Codec.gamma, struct({ sum: derived(Codec.varint) }))
    const Summed = extend(struct({ head }), (refs) => ({
      data: Codec.checksummed(Codec.lsbFirst(u8), { sum: refs.head.fields.sum, algorithm: add })
    }))
    // The length 2 is 011. The data is then 00000 11111111 000, and 7 + 248 is the varint ff 01.
    expectWire(Summed, { head: {}, data: 255 }, packBits("011 11111111 00000001 00000 11111111 000"))
  })
})
