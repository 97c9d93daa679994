import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { randomTable } from "../fuzz/leaves.js"
import { randomFrom } from "../fuzz/random.js"
import {
  badBytes,
  badValues,
  decodeError,
  expectCode,
  expectWire,
  mistakes,
  packBits,
  wires
} from "../support/check.js"

const { vlc, canonicalTable, huffmanTable } = Codec
const incomplete = vlc([
  [1, "101"],
  [2, "110"],
  [3, "011"],
  [4, "001"],
  [5, "010"]
])
const long = vlc([
  ["short", "1"],
  ["long", `${"0".repeat(31)}1`],
  ["longest", `${"0".repeat(52)}1`]
])
const fromData = Codec.extend(Codec.struct({ lengths: Codec.array(Codec.uint(4), 4) }), ({ lengths }) => ({
  symbols: Codec.array(vlc(Codec.compute([lengths], (all) => all.map((length, k) => [k, length]))), 2)
}))

describe("vlc", () => {
  it("reads codes of up to 53 bits", () => {
    expectCode(long, "long", `${"0".repeat(31)}1`)
    expectCode(long, "longest", `${"0".repeat(52)}1`)
  })
  wires([
    [Codec.sequence([Codec.uint(7), long]), [0, "short"], "01"],
    [vlc([["only", "0"]]), "only", "00"],
    [vlc([["only", ""]]), "only", ""],
    [
      vlc([
        [[0, 1], "0"],
        [[1, 1], "1 1"]
      ]),
      [1, 1],
      "c0"
    ],
    [fromData, { lengths: [2, 1, 0, 2], symbols: [3, 1] }, "21 02 c0"]
  ])
  it("reads and writes long arrays of any table, at any offset, in both bit orders", () => {
    const random = randomFrom(3)
    for (let round = 0; round < 120; round++) {
      const [table, offset, lsb] = [randomTable(random), round % 8, round % 3 === 0]
      const entries = random.list(random.pick([17, 1500]), () => random.pick(table))
      const codec = Codec.sequence([Codec.padding(offset, { fill: 1 }), Codec.array(vlc(table), entries.length)])
      const bytes = packBits("1".repeat(offset) + entries.map(([, bits]) => bits).join(""), lsb)
      expectWire(lsb ? Codec.lsbFirst(codec) : codec, [entries.map(([value]) => value)], bytes)
    }
  })
  it.each([17, 18, 19, 20])("stops an array after its %i codes, though more could be read", (count) => {
    const codec = Codec.sequence([
      Codec.array(
        vlc([
          [7, "0"],
          [8, "10"]
        ]),
        count
      ),
      Codec.uint(48)
    ])
    expectWire(codec, [Array(count).fill(7), 1], packBits("0".repeat(count + 47) + "1"))
  })
  badBytes([
    [incomplete, "e0", "InvalidCode"],
    [incomplete, "", "UnexpectedEnd"],
    [Codec.sequence([Codec.uint(6), incomplete]), "00", "UnexpectedEnd", [1], 6],
    [Codec.sequence([Codec.uint(7), vlc([["only", "00"]])]), "01", "InvalidCode", [1], 7],
    [long, "00 00", "UnexpectedEnd"],
    [long, "00 80 00 00 00", "InvalidCode"],
    [Codec.array(incomplete, 20), "b6 db 6d e0 00 00 00 00", "InvalidCode", [8], 24],
    [fromData, "11 10 00", "InvalidValue", ["symbols", 0], 16],
    [fromData, "00 00 00", "InvalidCode", ["symbols", 0], 16]
  ])
  it("says which bits have no code", () =>
    expect(decodeError(incomplete, "e0").message).toBe("at byte 0, bit 0: no code starts with 111"))
  badValues([
    [incomplete, 6, "InvalidValue"],
    [Codec.array(incomplete, 20), [...Array(19).fill(1), "1"], "InvalidValue", [19]]
  ])
  mistakes([
    [
      () =>
        vlc([
          ["a", "10"],
          ["b", "0"],
          ["c", "101"]
        ]),
      '"a" (10) is a prefix of "c" (101)'
    ],
    [
      () =>
        vlc([
          ["a", "10"],
          ["b", "1 0"]
        ]),
      '"a" (10) and "b" (10) have a duplicate code'
    ],
    [
      () =>
        vlc([
          ["a", "0"],
          ["a", "1"]
        ]),
      '"a" (0) and "a" (1) are a duplicate value'
    ],
    [() => vlc([["a", "12"]]), "zeros and ones"],
    [() => vlc([]), "at least one"]
  ])
})

describe("tables", () => {
  it("builds the example of RFC 1951", () => {
    const table = canonicalTable([..."ABCDEFGH"].map((symbol, k) => [symbol, [3, 3, 3, 3, 3, 2, 4, 4][k]]))
    expect(table.map(([, bits]) => bits).join(" ")).toBe("010 011 100 101 110 00 1110 1111")
  })
  it("finds the cheapest code within maxLength, as a search of all of them does", () => {
    const random = randomFrom(5)
    const cheapest = (counts, most, room = 1) =>
      counts.length === 0
        ? 0
        : Math.min(
            ...Array.from({ length: most }, (_, k) =>
              room < 2 ** -(k + 1)
                ? Infinity
                : counts[0] * (k + 1) + cheapest(counts.slice(1), most, room - 2 ** -(k + 1))
            )
          )
    for (let round = 0; round < 100; round++) {
      const [counts, maxLength] = [
        random.list(random.int(1, 7), () => 2 ** random.int(0, 8) + random.int(0, 2)),
        random.int(3, 5)
      ]
      const table = huffmanTable(
        counts.map((count, k) => [k, count]),
        { maxLength }
      )
      expect(table.reduce((sum, [k, bits]) => sum + counts[k] * bits.length, 0)).toBe(cheapest(counts, maxLength))
      expect(Codec.sizeBounds(vlc(table)).max).toBeLessThanOrEqual(maxLength)
    }
  })
  it("leaves out values that do not occur", () =>
    expect(
      huffmanTable([
        ["a", 0],
        ["b", 3]
      ])
    ).toEqual([["b", "0"]]))
  mistakes([
    [
      () =>
        canonicalTable([
          [0, 1],
          [1, 1],
          [2, 1]
        ]),
      "over-subscribed"
    ],
    [
      () =>
        huffmanTable(
          [
            [0, 1],
            [1, 1],
            [2, 1]
          ],
          { maxLength: 1 }
        ),
      "Raise maxLength"
    ],
    [() => huffmanTable([[0, -1]]), "must be 0 or more"]
  ])
})
