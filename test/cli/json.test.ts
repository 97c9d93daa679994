import { expect, it } from "@effect/vitest"
import * as Redacted from "effect/Redacted"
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

const { buffer } = Uint8Array.of(1, 2, 3, 4)

it.each([
  [new URL("https://example.com/a?b"), { $url: "https://example.com/a?b" }],
  [new DataView(buffer, 1, 2), { $DataView: "0203" }],
  [buffer, { $ArrayBuffer: "01020304" }],
  [/a\/+/gi, { $regexp: ["a\\/+", "gi"] }],
  [new Map([[1n, new Set([-0.5])]]), { $map: [[{ $bigint: "1" }, { $set: [-0.5] }]] }],
  [Float32Array.of(-0, NaN), { $Float32Array: [{ $number: "-0" }, { $number: "NaN" }] }],
  [new Date(NaN), { $date: { $number: "NaN" } }]
])("writes %o and reads it back", (value, json) => {
  expect(JSON.parse(text(value))).toEqual(json)
  const back = fromJson(json)
  expect([back.constructor, JSON.parse(text(back))]).toEqual([value.constructor, json])
})

class Hidden {
  shown = 1
  #hidden
  constructor(hidden = 2) {
    this.#hidden = hidden
  }
  sum() {
    return this.shown + this.#hidden
  }
}
class Telling extends Hidden {
  toJSON() {
    return BigInt(this.sum())
  }
}
class Point {
  x = 1
  #double() {
    return this.x * 2
  }
  toJSON() {
    return this.#double()
  }
}
const kept = new WeakMap()
class Getter {
  get x() {
    return kept.get(this)
  }
}
class Marker {
  get isEmpty() {
    return true
  }
}
class Caching {
  #square
  constructor(x) {
    this.x = x
  }
  get square() {
    return (this.#square ??= this.x ** 2)
  }
}
class Status extends Error {
  constructor(code) {
    super(`status ${code}`)
    this.code = code
  }
}
const shared = [1]

it.each([
  ["boxed values", [Object(1), Object("ab"), Object(false), Object(2n)], [1, "ab", false, { $bigint: "2" }]],
  ["private fields through toJSON", new Telling(), { $bigint: "3" }],
  ["the public fields of an instance", [new Point(), new Marker()], [{ x: 1 }, {}]],
  ["the same beside a private cache", new Caching(3), { x: 3 }],
  ["the fields of an error class", new Status(4), { code: 4 }],
  ["one array twice", [shared, shared], [[1], [1]]]
])("writes %s", (_, value, json) => expect(JSON.parse(text(value))).toEqual(json))

it.each([
  ["Hidden", new Hidden()],
  ["Getter", new Getter()],
  ["RangeError", Object.assign(new RangeError("lost"), { code: 1 })],
  ["Redacted", Redacted.make("secret")],
  ["Redacted", Redacted.make("secret", { label: "key" })],
  ["WeakMap", new WeakMap()],
  ["URLSearchParams", new URLSearchParams("a=1")],
  ["Headers", new Headers({ a: "1" })],
  ["Blob", new Blob(["a"])],
  ["Promise", Promise.resolve(1)],
  ["SharedArrayBuffer", new SharedArrayBuffer(1)],
  ["Iterator", [1].values()],
  ["a function", () => 1],
  ["Symbol(a)", Object(Symbol("a"))]
])("refuses %s", (name, value) => {
  expect(() => text({ value })).toThrow("JSON cannot hold")
  expect(() => text({ value })).toThrow(name)
})

it.each([
  { $url: "no scheme" },
  { $regexp: ["(", ""] },
  { $DataView: "0" },
  { $map: [[1]] },
  { $none: false },
  { $undefined: true, a: 1 }
])("does not read %j", (json) => expect(() => fromJson(json)).toThrow("is not a value"))

it("refuses a value that contains itself before it writes anything", () => {
  const list = []
  const map = new Map()
  list.push(list)
  map.set(1, { get: () => map })
  for (const value of [list, map]) expect(() => toJson(value).next()).toThrow("contains itself")
})

it("refuses lazy values without end", () => {
  const endless = () => ({ get: endless })
  expect(() => text(endless())).toThrow("contains itself")
})
