import { describe, expect, it } from "@effect/vitest"
import * as C from "effect-bitcodec"
import { vi } from "vitest"
import { decodeError, encodeError, expectWire, packBits } from "../support/check.js"

const widths = Array.from({ length: 400 }, (_, k) => [3, 8, 13, 16, 7][k % 5])
const numbers = widths.map((width, k) => (k * 37) % 2 ** width)
const startOf = (k) => widths.slice(0, k).reduce((sum, width) => sum + width, 0)
const named = (items) => Object.fromEntries(items.map((item, k) => [k === 200 ? "__proto__" : `f${k}`, item]))

const bitsIn = (lsb) =>
  numbers
    .map((number, k) => [...number.toString(2).padStart(widths[k], "0")])
    .flatMap((bits) => (lsb ? bits.toReversed() : bits))
    .join("")

const uints = widths.map((width) => C.uint(width))

describe.each([
  ["struct", C.struct(named(uints)), named, "f333"],
  ["sequence", C.sequence([...uints.slice(0, 99), C.padding(0), ...uints.slice(99)]), (items) => items, 333]
])("a %s of 400 fields", (_, codec, valueOf, key) => {
  const value = valueOf(numbers)

  it.each([false, true])("has its bits, alone and in an array off a byte boundary, with lsb %s", (lsb) => {
    const ordered = (inner) => (lsb ? C.lsbFirst(inner) : inner)
    expectWire(ordered(codec), value, packBits(bitsIn(lsb), lsb))
    const twice = C.sequence([C.padding(3), C.array(codec, 2)])
    expectWire(ordered(twice), [[value, value]], packBits(`000${bitsIn(lsb).repeat(2)}`, lsb))
  })

  it("names the field that fails", () => {
    const short = packBits(bitsIn(false)).subarray(0, Math.ceil(startOf(333) / 8))
    expect(decodeError(codec, short)).toMatchObject({ tag: "UnexpectedEnd", path: [key], bitOffset: startOf(333) })
    expect(encodeError(codec, valueOf(numbers.with(333, -1)))).toMatchObject({ tag: "OutOfRange", path: [key] })
    expect(encodeError(codec, null)).toMatchObject({ tag: "InvalidValue", path: [] })
  })
})

it("splits a wide case of a union that reads a Ref and ends in a footer", () => {
  const texts = named(Array.from({ length: 100 }, () => "a"))
  const codec = C.struct({ n: C.derived(C.uint(8)) }).pipe(
    C.extend(({ n }) => {
      const fields = named(Array.from({ length: 100 }, () => C.string(n)))
      return { body: C.union(C.uint(8), { Wide: [5, C.struct({ ...fields, rest: C.string(), last: C.uint(8) })] }) }
    })
  )
  expectWire(codec, { body: { _tag: "Wide", ...texts, rest: "bc", last: 9 } }, `01 05 ${"61".repeat(100)} 62 63 09`)
})

it("keeps each function of a wide struct short", () => {
  const codec = C.struct(named(uints))
  const spy = vi.spyOn(globalThis, "Function")
  C.decodeSync(codec, { compile: true })(C.encodeSync(codec, { compile: true })(named(numbers)))
  const lengths = spy.mock.calls.map(([, source]) => source.length)
  spy.mockRestore()
  expect(lengths.length).toBeGreaterThan(10)
  expect(Math.max(...lengths)).toBeLessThan(20_000)
})
