import { describe, expect, it } from "@effect/vitest"
import { decode, encode, ExtData } from "@msgpack/msgpack"
import * as Codec from "effect-bitcodec"
import { Extension, MessagePack } from "../../examples/messagepack/index.js"
import { decodeError, encodeError, engines, expectWire, hex, wires } from "../support/check.js"
import { nestedValues } from "../support/nestedValues.js"

const around = (edges) => edges.flatMap((edge) => [edge - 1, edge])
const objectOf = (count) => Object.fromEntries(Array.from({ length: count }, (_, k) => [`k${k}`, k]))

const expectAgreement = (value, theirs = value) => {
  const bytes = encode(theirs)
  for (const options of engines) {
    expect(Buffer.compare(Codec.encodeSync(MessagePack, options)(value), bytes), `${bytes.subarray(0, 9)}`).toBe(0)
    expect(Codec.decodeSync(MessagePack, options)(bytes)).toEqual(value)
  }
}

describe("@msgpack/msgpack writes the same bytes, on both sides of each boundary", () => {
  it.each(
    Object.entries({
      "nil and booleans": [null, false, true],
      integers: around([1, 128, 256, 2 ** 16, 2 ** 32, 2 ** 53 - 1, -32, -128, -(2 ** 15), -(2 ** 31), 2 - 2 ** 53]),
      floats: [0.1, -1e300, 5e-324, 2 ** 64 + 2 ** 12],
      strings: [...around([1, 32, 256, 2 ** 16]).map((n) => "a".repeat(n)), "é".repeat(16), "😀"],
      binary: around([1, 256, 2 ** 16]).map((n) => new Uint8Array(n).fill(7)),
      arrays: around([1, 16, 2 ** 16]).map((n) => Array(n).fill("")),
      maps: around([1, 16]).map(objectOf),
      timestamps: around([0, 1, 2 ** 32 * 1000, 2 ** 34 * 1000]).flatMap((ms) => [new Date(ms), new Date(ms - 999)])
    })
  )("%s", (_, values) => values.forEach((value) => expectAgreement(value)))

  it("extensions", () => {
    for (const length of [0, 1, 2, 3, 4, 8, 16, 17, 32, 255, 256, 2 ** 16]) {
      const data = new Uint8Array(length).fill(9)
      expectAgreement(new Extension(5, data), new ExtData(5, data))
    }
  })

  it("nested values", () => {
    for (const value of nestedValues()) expectAgreement(value)
  })
})

// From the specification, where that library has other habits.
wires([
  [MessagePack, 1.5, "ca 3fc00000"],
  [MessagePack, -Infinity, "ca ff800000"],
  [MessagePack, NaN, "ca 7fc00000"],
  [MessagePack, 2n ** 64n - 1n, "cf ffffffffffffffff"],
  [MessagePack, -(2n ** 63n), "d3 8000000000000000"],
  [MessagePack, new Map([[1, [true]]]), "81 01 91 c3"],
  [MessagePack, new Extension(-1, hex("ffffffff00000000")), "d7 ff ffffffff00000000"]
])

it("that library reads the shorter float", () => expect(decode(Codec.encodeSync(MessagePack)([1.5]))).toEqual([1.5]))

it.each([
  ["cf 0000000000000005", 5],
  ["db 00000001 61", "a"],
  ["dd 00000001 c0", [null]],
  ["df 00000001 a161 01", { a: 1 }]
])("reads the longer form %s", (bytes, value) => expect(Codec.decodeSync(MessagePack)(hex(bytes))).toEqual(value))

it("__proto__ is a key like any other", () =>
  expectWire(MessagePack, JSON.parse('{"__proto__":1}'), "81 a9 5f5f70726f746f5f5f 01"))

it.each([
  ["92 01 c1", "InvalidValue", [1]],
  ["92 01 a2 c328", "InvalidValue", [1]],
  ["91 db ffffffff", "UnexpectedEnd", [0]],
  ["91".repeat(600), "LimitExceeded", [0]]
])("%s is an error", (bytes, tag, path) => {
  const error = decodeError(MessagePack, bytes)
  expect([error.tag, error.path.slice(0, 1)]).toEqual([tag, path])
})

it.each([[undefined], [() => 1], [5n], [2n ** 64n], [new Set([1])], [new Map([["a", 1]])], ["\ud800"]])(
  "%o is refused, with its path",
  (value) => expect(encodeError(MessagePack, [0, [value]]).path.slice(0, 2)).toEqual([1, 0])
)
