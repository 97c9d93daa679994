import { expect, it } from "@effect/vitest"
import { fromJson } from "../../src/cli/fromJson.js"
import { toJson } from "../../src/cli/toJson.js"

const text = (value) => [...toJson(value)].join("")

it("writes plain values as JSON.stringify indents them", () => {
  const value = { a: [1, -2.5, [], {}, [[null]]], 'b"\n': { c: true, d: "é\u0000\ud800" } }
  for (const plain of [value, [], 7, ""]) expect(text(plain)).toBe(`${JSON.stringify(plain, null, 2)}\n`)
})

it.each([
  ["items", Array.from({ length: 200_000 }, (_, k) => k)],
  ["bytes", new Uint8Array(500_001).fill(0xab).subarray(1)],
  ["text", `a${"😀".repeat(300_000)}`]
])("hands on many %s in small pieces", (_, value) => {
  const pieces = [...toJson({ value })]
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(200_000)
  expect(JSON.stringify(fromJson(JSON.parse(pieces.join(""))))).toBe(JSON.stringify({ value }))
})

it("marks a lazy value, unless it has JSON of its own", () => {
  class Instance {
    get() {
      return this
    }
    toJSON() {
      return 2n
    }
  }
  const json = JSON.parse(text([{ get: () => 1 }, new Instance(), { get: 3 }]))
  expect(json).toEqual([{ $lazy: 1 }, { $bigint: "2" }, { get: 3 }])
  expect(fromJson(json)[0].get()).toBe(1)
})

it("refuses a value that contains itself", () => {
  const loop = []
  loop.push(loop)
  expect(() => text(loop)).toThrow("contains itself")
})
