import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { badBytes, badValues, engines, expectWire, hex, mistakes, wires } from "../support/check.js"

const { string, cstring, bytes, uint } = Codec
const as = (encoding) => ({ encoding })

describe("text", () => {
  wires([
    [string(), "\ufeffé€😀", "ef bb bf c3 a9 e2 82 ac f0 9f 98 80"],
    [string(as("latin1")), "\x80é", "80 e9"],
    [string(undefined, as("ascii")), "a", "61"],
    [string(uint(8), as("utf-16le")), "\ufeff😀", "06 ff fe 3d d8 00 de"],
    [string(2, as("utf-16be")), "€", "20 ac"],
    [cstring(as("utf-16le")), "\u0100a", "00 01 61 00 00 00"],
    [Codec.sequence([uint(4), cstring()]), [1, "a"], "16 10 00"]
  ])
  it("converts every short length", () => {
    for (let length = 0; length < 70; length++) {
      const text = Array.from({ length }, (_, k) => String.fromCharCode(33 + k)).join("")
      expectWire(string(uint(8)), text, Uint8Array.of(length, ...Buffer.from(text)))
      expectWire(string(uint(8)), `${text}é`, Uint8Array.of(length + 2, ...Buffer.from(`${text}é`)))
    }
  })
  badBytes([
    ...["ff", "c0 80", "ed a0 80", "e2 82", "f4 90 80 80", `${"61".repeat(40)}80`].map((text) => [
      string(),
      text,
      "InvalidValue"
    ]),
    [string(as("ascii")), "80", "InvalidValue"],
    [string(as("utf-16le")), "00 d8 61 00", "InvalidValue"],
    [string(as("utf-16le")), "61", "InvalidValue"],
    [cstring(), "61 62", "UnexpectedEnd"]
  ])
  badValues([
    ...["\ud800", "a\udc00", "\ud800a"].flatMap((text) => [
      [string(uint(8)), text, "InvalidValue"],
      [string(as("utf-16be")), text, "InvalidValue"]
    ]),
    [string(as("latin1")), "€", "InvalidValue"],
    [string(1, as("ascii")), "é", "InvalidValue"],
    [string(2), "é!", "LengthMismatch"],
    [string(uint(2)), "four", "OutOfRange"],
    [cstring(), "a\0", "InvalidValue"],
    [string(uint(8)), 1, "InvalidValue"]
  ])
  mistakes([
    [() => string(1, as("utf8")), 'encoding must be one of "utf-8"'],
    [() => string(-1), "the size must be an integer"]
  ])
})

describe("bytes", () => {
  wires([
    [bytes(2), hex("0102"), "01 02"],
    [Codec.sequence([uint(4), bytes()]), [1, hex("2345")], "12 34 50"]
  ])
  it.each(engines)("is a plain view of aligned input with %o", (options) => {
    const input = Buffer.from([9, 1, 7, 9]).subarray(1, 3)
    const view = Codec.decodeSync(bytes(uint(8)), options)(input)
    input[1] = 8
    expect(view).toStrictEqual(Uint8Array.of(8))
  })
  badValues([
    [bytes(2), hex("01"), "LengthMismatch"],
    [bytes(), [1], "InvalidValue"],
    [bytes(1), new Int8Array(1), "InvalidValue"]
  ])
})
