// Objects that are the same and hold other data, or look the same and are not.
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeError, encodeError, engines, expectWire } from "../support/check.js"

const { array, bytes, compute, constant, derived, extend, padding, struct, suspend, transform, uint, when } = Codec
const [u8, u16] = [uint(8), uint(16)]
const same = (value) => value

describe("a transform that returns one object each time", () => {
  const Scaled = suspend(() =>
    struct({ at: struct({ n: Codec.scaled(u8, { factor: 2 }) }), _: suspend(() => padding(0)) })
  )
  const sumAfter = (item, sum) =>
    extend(struct({ items: array(item, 2) }), ({ items }) => ({ sum: constant(u8, compute([items], sum)) }))
  const scratch = { at: { n: 0 } }

  it.each([
    ["itself", (n) => ((scratch.at = { n }), scratch)],
    ["a member", (n) => ((scratch.at.n = n), scratch)]
  ])("and changes %s", (_, encode) => {
    const item = transform(Scaled, { decode: ({ at }) => at.n, encode })
    expectWire(
      sumAfter(item, ([a, b]) => a + b),
      { items: [2, 8] },
      "01 04 0a"
    )
  })

  it("or a view of one large buffer", () => {
    const buffer = new Uint8Array(9000)
    const item = transform(bytes(u16), {
      decode: (data) => ({ last: data.at(-1) }),
      encode: ({ last }) => ((buffer[8999] = last), buffer.subarray(0))
    })
    const codec = sumAfter(item, ([a, b]) => a.last + b.last)
    for (const options of engines)
      expect(Codec.encodeSync(codec, options)({ items: [{ last: 1 }, { last: 4 }] }).at(-1)).toBe(5)
  })
})

it.each(engines)("a tunnel that works in place does not change a second read of its region, with %o", (options) => {
  const flip = (data) => (data.forEach((byte, k) => (data[k] = ~byte)), data)
  const Body = struct({ _: padding(4), body: Codec.sized(300, Codec.tunnel(bytes(), { decode: flip, encode: same })) })
  const { a, b } = Codec.decodeSync(struct({ a: Codec.peek(Body), b: Body }), options)(new Uint8Array(301))
  expect([a.body[0], b.body[0]]).toEqual([255, 255])
})

describe("instances with only private fields", () => {
  class Closed {
    #n
    constructor(n) {
      this.#n = n
    }
    read() {
      return this.#n
    }
  }
  class Open extends Closed {
    get n() {
      return this.read()
    }
    get next() {
      return new Open(this.n + 1)
    }
  }
  const codecOf = (Class) => transform(u8, { decode: (n) => new Class(n), encode: (one) => one.read() })

  it.each([Closed, Open])("are told apart by constant and when: %o", (Class) => {
    const Seven = constant(codecOf(Class), new Class(7))
    expectWire(Seven, undefined, "07")
    expect(decodeError(Seven, "08").tag).toBe("InvalidValue")
    const Usual = extend(struct({ has: derived(Codec.bool), _: padding(7) }), ({ has }) => ({
      x: when(has, codecOf(Class), new Class(-1))
    }))
    expectWire(Usual, { x: new Class(5) }, "80 05")
    expectWire(Usual, { x: new Class(-1) }, "00")
  })

  it("are told apart by their getters as terminators and in a peek", () => {
    expectWire(Codec.terminated(codecOf(Open), new Open(0)), [new Open(1), new Open(2)], "01 02 00")
    const Ahead = struct({ next: Codec.peek(codecOf(Open)), n: u8 })
    expectWire(Ahead, { next: new Open(1), n: 1 }, "01")
    expect(encodeError(Ahead, { next: new Open(2), n: 1 }).path).toEqual(["next"])
  })
})
