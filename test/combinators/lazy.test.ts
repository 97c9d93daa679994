import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { encodeError, engines, hex, mistakes, thrownBy, toHex } from "../support/check.js"

const { array, bytes, compute, cstring, derived, extend, lazy, lengthPrefixed, pointer, sized, string, struct, uint } =
  Codec
const u8 = uint(8)
const given = (value) => ({ get: () => value })

/** A byte that counts how often it is decoded. */
const counting = () => {
  const codec = Codec.transform(u8, { decode: (byte) => (codec.count++, byte), encode: (byte) => byte })
  return Object.assign(codec, { count: 0 })
}

mistakes([
  [() => lazy(cstring()), "only decoding finds the end of cstring"],
  [() => lazy(array(Codec.varint, 3)), "only decoding finds the end"]
])

describe.each(engines)("lazy with %o", (options) => {
  const decode = (codec, input, more = {}) => Codec.decodeSync(codec, { ...options, ...more })(hex(input))
  const encode = (codec, value) => toHex(Codec.encodeSync(codec, options)(value))

  it.each([
    [uint(16), "01 02", 258],
    [string(u8), "02 68 69", "hi"],
    [lengthPrefixed(u8, array(u8), { adjust: 1 }), "03 01 02", [1, 2]],
    [array(uint(4), u8), "02 ab", [10, 11]],
    [Codec.lsbFirst(string(uint(16))), "01 00 61", "a"],
    [struct({ a: u8, b: string(u8) }), "01 01 62", { a: 1, b: "b" }],
    [Codec.checksummed(bytes(u8), { sum: u8, algorithm: (data) => data[1] + 1 }), "01 04 05", hex("04")]
  ])("passes over %s", (codec, input, value) => {
    const Both = Codec.sequence([lazy(codec), u8])
    const [skipped, after] = decode(Both, `${input} 07`)
    expect(after).toBe(7)
    expect(encode(Both, [skipped, 7])).toBe(`${input} 07`)
    expect(skipped.get()).toEqual(value)
    expect(encode(Both, [given(value), 7])).toBe(`${input} 07`)
  })

  it("decodes at the first get, and only then", () => {
    const byte = counting()
    const value = decode(lazy(struct({ byte })), "05")
    expect(byte.count).toBe(0)
    expect(value.get()).toBe(value.get())
    expect(byte.count).toBe(1)
  })

  it("sees the Refs as they were", () => {
    const Row = extend(struct({ width: u8 }), ({ width }) => ({
      cells: array(
        (index) =>
          lazy(
            sized(
              1,
              Codec.dynamic(width, () => uint(compute([width, index], (w, k) => w + k)))
            )
          ),
        2
      )
    }))
    const rows = decode(array(Row, 2), "01 ff ff 04 ff ff")
    expect(rows.flatMap(({ cells }) => cells.map((cell) => cell.get()))).toEqual([1, 3, 15, 31])
  })

  it("computes from a table once for all its items", () => {
    let runs = 0
    const Table = extend(struct({ widths: array(u8, 3) }), ({ widths }) => {
      const doubled = compute([widths], (all) => (runs++, all.map((width) => width * 2)))
      return { items: array((k) => lazy(sized(1, uint(compute([doubled, k], (all, at) => all[at])))), 3) }
    })
    expect(decode(Table, "01 02 03 ff ff ff").items.map((item) => item.get())).toEqual([3, 15, 63])
    expect(runs).toBe(1)
  })

  it("fails from get, with the full path and offset, and again in the same way", () => {
    const Inner = lazy(sized(2, struct({ a: u8, b: lazy(Codec.constant(u8, 1)) })))
    const value = decode(struct({ n: u8, list: array(struct({ inner: Inner }), 2) }), "00 00 01 00 02")
    expect(value.list[0].inner.get().b.get()).toBeUndefined()
    const { b } = value.list[1].inner.get()
    const error = thrownBy(() => b.get())
    expect(error).toMatchObject({ _tag: "DecodeError", path: ["list", 1, "inner", "b"], bitOffset: 32 })
    expect(thrownBy(() => b.get())).toBe(error)
  })

  it("follows a pointer later, also out of its region", () => {
    const Entry = lengthPrefixed(u8, struct({ name: lazy(pointer(u8, cstring(), { from: "input" })) }))
    const entry = decode(Entry, "01 02 61 00")
    expect(entry.name.get()).toBe("a")
    expect(encode(Entry, entry)).toBe("01 02 61 00")
  })

  it("copies what was never read, and moves it", () => {
    const byte = counting()
    const File = extend(struct({ name: cstring(), at: derived(u8), size: derived(u8) }), ({ at, size }) => ({
      body: lazy(pointer(at, sized(size, struct({ byte }), { trailing: "ignore" })))
    }))
    const file = decode(File, "00 03 02 05 ee")
    expect(encode(File, { ...file, name: "a" })).toBe("61 00 04 02 05 ee")
    expect(byte.count).toBe(0)
    file.body.get().byte = 6
    expect(encode(File, file)).toBe("00 03 01 06")
  })

  it("writes anew what would mean something else in its new place", () => {
    const Sample = extend(struct({ width: u8 }), ({ width }) => ({ n: lazy(lengthPrefixed(u8, uint(width))) }))
    expect(encode(Sample, { ...decode(Sample, "08 01 05"), width: 16 })).toBe("10 02 00 05")
    const Word = lazy(uint(16))
    expect(encode(Codec.lsbFirst(Word), decode(Word, "01 02"))).toBe("02 01")
    const Far = struct({ text: cstring(), far: lazy(lengthPrefixed(u8, pointer(u8, u8, { from: "input" }))) })
    expect(encode(Far, { ...decode(Far, "00 01 03 09"), text: "a" })).toBe("61 00 01 04 09")
  })

  it("counts all reads of one target against one limit", () => {
    const input = new Uint8Array(200 * 2 + 1000)
    for (let k = 0; k < 200; k++) input.set([1, 0x90], k * 2)
    const limits = { maxRereadBytes: 10_000 }
    for (const item of [lazy(pointer(uint(16), array(u8, 1000))), pointer(uint(16), lazy(array(u8, 1000)))]) {
      const items = Codec.decodeSync(array(item, 200), { ...options, limits })(input)
      expect(items[0].get()).toHaveLength(1000)
      expect(thrownBy(() => items.forEach((one) => one.get())).reason).toMatchObject({ limit: "maxRereadBytes" })
    }
  })

  it("ends a loop of lazy pointers", () => {
    const Node = struct({
      next: lazy(
        pointer(
          u8,
          Codec.suspend(() => Node)
        )
      )
    })
    const walk = () => {
      for (let node = decode(Node, "00"); ;) node = node.next.get()
    }
    expect(thrownBy(walk).reason).toMatchObject({ limit: "maxDepth" })
  })

  it("is read at once where the bytes between targets are kept", () =>
    expect(decode(Codec.keepUnclaimed(lazy(pointer(u8, u8))), "02 ee 07").unclaimed).toEqual([
      { offset: 1, bytes: hex("ee") }
    ]))
})

it("refuses to encode what has no get, or cannot be read", () => {
  expect(encodeError(lazy(u8), 5).message).toContain("expected an object with get()")
  const Far = struct({ far: lazy(pointer(u8, u8)) })
  expect(encodeError(Far, Codec.decodeSync(Far)(hex("09")))).toMatchObject({ tag: "InvalidValue", path: ["far"] })
})
