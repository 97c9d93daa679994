// A layout for each way to use what came after release 0.1, with a value and its bytes, worked out from the docs.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { hex } from "./check.js"
import { plainly } from "./plainly.js"

const { array, bool, bytes, checksummed, compute, cstring, derived, extend, magic, oneOf, pointer, position } = Codec
const { sequence, sized, string, struct, uint } = Codec
const [u8, u16] = [uint(8), uint(16)]
const sum = (data) => data.reduce((total, byte) => total + byte, 0) & 255
const xor = (key) => (data) => data.map((byte) => byte ^ key)
const withRefs = (fields, more) => extend(struct(fields), more)
const tagged = (tag, fields) => struct({ tag: magic([tag]), ...fields })

/** Each is a codec, a value and its bytes. */
export const additions = {
  ...plainly,
  "padded text": [string(4, { pad: 0x20 }), "hi", "68692020"],
  charset: [string(u8, { encoding: Codec.charset("windows-1252") }), "5 €", "03 352080"],
  "an open enumeration": [array(Codec.enumeration(u8, { tcp: 6 }, { open: true }), 2), ["tcp", 9], "06 09"],
  scaled: [Codec.scaled(Codec.int(16), { factor: 0.1, offset: 20 }), 19.7, "fffd"],
  sentinel: [array(Codec.sentinel(u8, 255), 2), [Option.none(), Option.some(1)], "ff 01"],
  "padding and align from a Ref": [
    withRefs({ n: Codec.ranged(1, 16) }, ({ n }) => ({ a: Codec.padding(n), x: bool, b: Codec.align(n), y: u8 })),
    { n: 6, x: true, y: 255 },
    "50 2f f0"
  ],
  oneOf: [array(oneOf([tagged(1, { n: u8 }), tagged(2, { n: u16 })]), u8), [{ n: 5 }, { n: 256 }], "02 0105 020100"],
  "optional with no flag": [
    Codec.lengthPrefixed(u8, struct({ a: u8, b: Codec.optional(u8), c: Codec.optional(u16) })),
    { a: 1, b: Option.some(2), c: Option.none() },
    "02 01 02"
  ],
  "a footer": [struct({ body: string(), footer: u16 }), { body: "a", footer: 258 }, "61 0102"],
  withDefault: [struct({ a: u8, b: Codec.withDefault(u8, 9) }), { a: 5, b: 7 }, "05 07"],
  withContext: [
    Codec.withContext((depth) =>
      struct({
        rule: Codec.ensure(
          compute([depth], (n) => n > 8),
          "low"
        ),
        x: uint(depth)
      })
    )(12),
    { x: 0xabc },
    "abc0"
  ],
  "fields of a nested struct": [
    withRefs({ header: struct({ count: uint(2), length: derived(uint(6)) }) }, ({ header }) => ({
      name: string(header.fields.length),
      items: array(u8, header.fields.count)
    })),
    { header: { count: 1 }, name: "hi", items: [7] },
    "42 6869 07"
  ],
  "a derived flag for when": [
    withRefs({ has: derived(bool), base: uint(7) }, ({ has, base }) => ({ x: Codec.when(has, u8, base) })),
    { base: 3, x: 3 },
    "03"
  ],
  "a length that is stored twice": [
    withRefs({ n: derived(u8) }, ({ n }) => ({ text: string(n), again: Codec.constant(u8, n) })),
    { text: "hi" },
    "02 6869 02"
  ],
  "a tunnel with a key": [
    withRefs({ key: u8 }, ({ key }) => ({
      text: Codec.tunnel(
        string(),
        compute([key], (k) => ({ decode: xor(k), encode: xor(k) }))
      )
    })),
    { key: 0x20, text: "hi" },
    "20 4849"
  ],
  "a bigint size": [
    withRefs({ n: Codec.bigUint(64) }, ({ n }) => ({ data: bytes(n) })),
    { n: 1n, data: hex("aa") },
    "0000000000000001 aa"
  ],
  "a region that need not be filled": [sized(6, cstring(), { trailing: "ignore" }), "hi", "686900 000000"],
  "a region of the rest": [sequence([u8, sized("rest", pointer(u8, u8))]), [9, 7], "09 01 07"],
  position: [
    withRefs({ a: u16, start: position }, ({ start }) => ({ name: pointer(u8, cstring(), { from: start }) })),
    { a: 1, name: "a" },
    "0001 01 6100"
  ],
  "a pointer out of its region": [
    sequence([Codec.lengthPrefixed(u8, pointer(u8, u16, { from: "input" })), u8]),
    [258, 9],
    "01 03 09 0102"
  ],
  "aligned and shared targets": [
    array(pointer(u8, u8, { align: 4, share: true }), 3),
    [7, 8, 7],
    "04 08 04 00 07 000000 08"
  ],
  "targets in order": [sequence([pointer(u8, u8, { order: 1 }), pointer(u8, u8)]), [7, 8], "03 02 08 07"],
  "a pointer to nothing": [array(pointer(u8, u8, { none: 0 }), 2), [Option.none(), Option.some(7)], "00 02 07"],
  "a stored offset to nothing": [
    withRefs({ at: u8 }, ({ at }) => ({ x: pointer(at, u8, { none: 0 }) })),
    { at: 2, x: Option.some(7) },
    "02 00 07"
  ],
  trailer: [
    Codec.trailer(struct({ mark: magic("E"), body: pointer(u8, u8), note: string(uint(8)) }), { signature: "E" }),
    { body: 7, note: "a" },
    "07 45 00 0161"
  ],
  keepUnclaimed: [
    Codec.keepUnclaimed(pointer(u8, u8, { align: 2 })),
    { value: 7, unclaimed: [{ offset: 1, bytes: hex("ee") }] },
    "02 ee 07"
  ],
  "a derived checksum in front": [
    withRefs({ check: derived(u8), a: u8 }, ({ check }) => ({
      data: checksummed(u16, { sum: check, algorithm: sum })
    })),
    { a: 9, data: 0x0102 },
    "03 09 0102"
  ],
  "a stored checksum in front": [
    withRefs({ check: u8 }, ({ check }) => ({ data: checksummed(u16, { sum: check, algorithm: sum }) })),
    { check: 3, data: 0x0102 },
    "03 0102"
  ],
  "a checksum of odd bits": [
    checksummed(uint(12), { sum: uint(4), algorithm: (data) => sum(data) & 15, pad: false }),
    0x123,
    "1235"
  ]
}
