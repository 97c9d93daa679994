import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import { badBytes, badValues, encodeError, engines, hex, mistakes, thrownBy, wires } from "../support/check.js"

const { array, bool, checksummed, compute, cstring, derived, extend, keepUnclaimed, lengthPrefixed, magic } = Codec
const { pointer, position, sequence, sized, struct, trailer, uint, varint } = Codec
const u8 = uint(8)
const sum8 = (bytes) => bytes.reduce((sum, byte) => (sum + byte) & 255, 0)
const kept = (value, ...runs) => ({ value, unclaimed: runs.map(([offset, bytes]) => ({ offset, bytes: hex(bytes) })) })

describe("where a target goes", () => {
  const fromHere = (target, options) =>
    extend(struct({ a: u8, here: position }), ({ here }) => ({ b: pointer(u8, target, { from: here, ...options }) }))
  const Link = struct({
    n: u8,
    next: pointer(
      varint,
      Codec.suspend(() => Link),
      { none: 0 }
    )
  })
  wires([
    [sequence([lengthPrefixed(u8, pointer(u8, u8, { from: "input" })), u8]), [7, 9], "01 03 09 07"],
    [lengthPrefixed(u8, fromHere(u8)), { a: 1, b: 2 }, "03 01 01 02"],
    [fromHere(u8, { align: 4 }), { a: 1, b: 2 }, "01 03 00 00 02"],
    [sequence([pointer(u8, u8), pointer(u8, u8, { order: -1 })]), [7, 9], "03 02 09 07"],
    [sequence([pointer(u8, pointer(u8, u8), { order: 1 }), pointer(u8, u8)]), [7, 9], "03 02 09 04 07"],
    [Link, { n: 1, next: Option.some({ n: 2, next: Option.none() }) }, "01 02 02 00"],
    [
      sequence([pointer(varint, Codec.bytes(125)), pointer(varint, u8)]),
      [new Uint8Array(125), 7],
      `02 7f ${"00".repeat(125)} 07`
    ],
    [
      sequence([pointer(varint, Codec.bytes(126)), pointer(varint, u8)]),
      [new Uint8Array(126), 7],
      `03 8101 ${"00".repeat(126)} 07`
    ]
  ])
  badBytes([[pointer(Codec.bigUint(64), u8), "ff".repeat(8), "Overflow"]])

  it("names the offset that no longer fits, and its target", () => {
    const File = extend(struct({ at: derived(u8), data: Codec.bytes(300) }), ({ at }) => ({ end: pointer(at, u8) }))
    expect(encodeError(File, { data: new Uint8Array(300), end: 1 }).message).toMatch(/^at: 301 .* offset of end$/)
  })
})

describe("share", () => {
  const shared = (target) => array(pointer(u8, target, { share: true }), u8)
  const Named = extend(struct({ id: u8 }), ({ id }) => ({
    name: pointer(
      u8,
      Codec.dynamic(id, () => cstring()),
      { share: true }
    )
  }))
  wires([
    [shared(cstring()), ["a", "b", "a"], "03 04 06 04 6100 6200"],
    [shared(pointer(u8, u8)), [7, 8, 7], "03 04 06 04 05 07 07 08"],
    [array(Named, 2), [1, 2].map((id) => ({ id, name: "a" })), "01 04 02 04 6100"],
    // Each read of a trailer takes the next one, so two equal targets need one each.
    [shared(struct({ last: trailer(u8), v: u8 })), [0, 0].map((v) => ({ last: 1, v })), "02 03 04 00 00 01 01"]
  ])
})

describe("a view", () => {
  const view = (offset, target) => pointer(offset, target, { view: true })
  wires([
    [sequence([cstring(), view(1, cstring())]), ["ab", "b"], "61 62 00"],
    [sequence([view(0, trailer(u8)), trailer(u8), view(0, trailer(u8)), trailer(u8)]), [1, 1, 2, 2], "02 01"]
  ])
  badValues([
    [sequence([cstring(), view(1, cstring())]), ["ab", "c"], "InvalidValue", [1]],
    [sequence([trailer(u8), view(0, trailer(u8)), trailer(u8)]), [1, 1, 2], "InvalidValue", [1]],
    [
      sequence([Codec.peek(trailer(u8)), trailer(u8), Codec.peek(trailer(u8)), trailer(u8)]),
      [1, 1, 1, 2],
      "InvalidValue",
      [2]
    ],
    [sequence([u8, view(1, u8)]), [1, 1], "InvalidValue", [1]]
  ])
  mistakes([[() => view(u8, u8), "a view needs an offset that is given"]])

  it.each(engines)("is checked against the bits that a cursor holds already (%o)", (options) => {
    const Seen = extend(struct({ start: position }), ({ start }) => ({
      v: bool,
      seen: pointer(0, bool, { from: start, view: true })
    }))
    const written = (seen) => {
      const writer = new Codec.BitWriter()
      writer.writeBits(127, 7)
      Codec.write(Seen, options)(writer, { v: false, seen })
      return writer.position
    }
    expect(written(true)).toBe(8)
    expect(thrownBy(() => written(false)).path).toEqual(["seen"])
  })
})

describe("trailer", () => {
  const End = trailer(struct({ mark: magic("E"), note: Codec.bytes(u8) }), { signature: "E" })
  wires([
    [sequence([trailer(u8), trailer(uint(16)), u8]), [1, 2, 3], "03 0002 01"],
    [sized(4, sequence([trailer(u8), u8]), { trailing: "ignore" }), [1, 2], "02 00 00 01"],
    [sequence([u8, End]), [0x45, { note: hex("45 07") }], "45 45 02 45 07"]
  ])
  badValues([[End, { note: hex("45 00") }, "InvalidValue"]])
  badBytes([[End, "00 00", "InvalidValue"]])
})

describe("keepUnclaimed", () => {
  const Page = keepUnclaimed(pointer(u8, cstring()))
  wires([
    [Page, kept("a", [1, "ee"], [4, "dd"]), "02 ee 6100 dd"],
    [Page, kept("abc", [2, "ee"]), "03 00 ee 61626300", kept("abc", [1, "00 ee"])],
    [sequence([lengthPrefixed(u8, keepUnclaimed(u8)), u8]), [kept(1, [1, "ee"]), 2], "02 01 ee 02"],
    [keepUnclaimed(keepUnclaimed(u8)), kept(kept(1, [1, "ee"])), "01 ee"]
  ])
  // In each of these it would read another field's bytes as unclaimed.
  badValues([
    [sequence([keepUnclaimed(u8), u8]), [kept(1), 2], "InvalidValue", [0]],
    [sequence([pointer(u8, u8), keepUnclaimed(u8)]), [1, kept(2)], "InvalidValue", [1]],
    [pointer(u8, keepUnclaimed(u8)), kept(1), "InvalidValue"],
    [Page, kept("a", [0, "ee"]), "InvalidValue", ["unclaimed", 0]]
  ])
})

describe("a checksum away from its data", () => {
  const Table = extend(struct({ sum: derived(u8), at: derived(u8) }), ({ sum, at }) => ({
    data: pointer(at, checksummed(Codec.bytes(2), { sum, algorithm: sum8 }))
  }))
  const Whole = checksummed((sum) => sized("rest", pointer(u8, struct({ sum, n: u8 }))), { sum: u8, algorithm: sum8 })
  wires([
    [Table, { data: hex("03 04") }, "07 02 03 04"],
    [Whole, { n: 5 }, "01 06 05"]
  ])
  it("is checked", () => {
    expect(Codec.decodeResult(Table)(hex("08 02 03 04")).failure.reason._tag).toBe("ChecksumMismatch")
    expect(Codec.decodeResult(Whole)(hex("01 06 06")).failure.reason._tag).toBe("ChecksumMismatch")
  })
})

it.each([
  [keepUnclaimed(u8), kept(1)],
  [struct({ end: trailer(u8), v: u8 }), { end: 1, v: 2 }],
  [pointer(u8, trailer(u8)), 1]
])("%s ends a stream, as it reads up to the end", (codec, value) => {
  const run = (values) =>
    Stream.fromIterable(values).pipe(CodecStream.encode(codec), CodecStream.decode(codec), Stream.runCollect)
  expect(Effect.runSync(run([value]))).toEqual([value])
  expect(Effect.runSync(Effect.flip(run([value, value]))).message).toContain("takes the rest")
})

it("finds a derived offset through a computation", () => {
  const Words = extend(struct({ at: derived(u8) }), ({ at }) => ({
    v: pointer(
      compute([at], (n) => n * 4),
      u8
    )
  }))
  expect(Codec.encodeSync(Words)({ v: 7 })).toEqual(hex("01 00 00 00 07"))
})
