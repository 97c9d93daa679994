// What injected faults showed to be untested in the linker.
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import * as Streams from "effect-bitcodec/stream"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { encodeError, engines, expectWire, hex } from "../support/check.js"

const { compute, extend, int, lengthPrefixed, magic, make, oneOf, peek, pointer, position, refine, struct, uint } =
  Codec
const u8 = uint(8)

setFlagsFromString("--expose-gc")
const gc = runInNewContext("gc")

// A `make` may look anywhere, so a peek at one is checked only when the whole input is written.
const custom = (width) => make({ read: (r) => r.readBits(width), write: (w, n) => w.writeBits(n, width) })

it("sorts targets that all have an order", () => {
  const codec = struct({ a: pointer(u8, u8, { order: 2 }), b: pointer(u8, u8, { order: 1 }) })
  expectWire(codec, { a: 0xaa, b: 0xbb }, "03 02 bb aa")
})

it("counts an offset from the final place of a target that is placed later", () => {
  const Holder = extend(struct({ start: position }), ({ start }) => ({
    n: pointer(int(8), u8, { from: start, order: 1 })
  }))
  const codec = extend(struct({ top: position }), ({ top }) => ({
    holder: pointer(u8, Holder, { from: top, order: 2 })
  }))
  expectWire(codec, { holder: { n: 7 } }, "02 07 ff")
})

it("forgets the checks of an alternative that was taken back", () => {
  const Small = struct({ ahead: peek(custom(8)), mark: magic([1]), n: refine(u8, (n) => n < 5, "too large") })
  const Any = struct({ mark: magic([2]), ahead: u8, n: u8 })
  expectWire(
    struct({ first: pointer(u8, u8), v: oneOf([Small, Any]) }),
    { first: 6, v: { ahead: 1, n: 9 } },
    "04 020109 06"
  )
})

it("lets a last check see the partly filled byte that ends its region", () =>
  expectWire(lengthPrefixed(u8, struct({ ahead: peek(custom(5)), n: uint(5) })), { ahead: 3, n: 3 }, "01 18"))

it("reports the first of two failed checks, also where that is in a target", () => {
  const Ahead = struct({ ahead: peek(u8), n: u8 })
  const wrong = { ahead: 1, n: 2 }
  const error = encodeError(struct({ first: pointer(u8, Ahead), second: Ahead }), { first: wrong, second: wrong })
  expect(error.path).toEqual(["first", "ahead"])
})

it("works out a target's sum before the sum of the data that holds it", () => {
  const algorithm = (data) => data.reduce((sum, byte) => sum + byte, 0)
  const Header = extend(struct({ sum: Codec.derived(u8) }), ({ sum }) => ({
    n: pointer(u8, Codec.checksummed(pointer(u8, u8), { sum, algorithm }))
  }))
  expectWire(Codec.checksummed(Header, { sum: u8, algorithm }), { n: 7 }, "04 03 07 04 07")
})

describe.each(engines)("with %o", (options) => {
  it("passes on what a callback throws in a check", () => {
    const map = () => {
      throw new Error("a slip in the callback")
    }
    const encode = Codec.encodeSync(struct({ ahead: peek(u8, map), n: u8 }), options)
    expect(() => encode({ ahead: 1, n: 1 })).toThrow("a slip in the callback")
  })

  it("lets go of what a check has computed", async () => {
    let computed
    const boxed = (n, box = { n }) => ((computed = new WeakRef(box)), box)
    const codec = extend(struct({ width: u8 }), ({ width }) => ({
      ahead: peek(uint(compute([compute([width], (n) => boxed(n))], ({ n }) => n))),
      n: u8
    }))
    const encode = Codec.encodeSync(codec, options)
    expect(encode({ width: 4, ahead: 0xa, n: 0xab })).toEqual(hex("04 ab"))
    // A WeakRef holds its object until the present turn ends.
    await new Promise(setImmediate)
    gc()
    expect(computed.deref()).toBeUndefined()
    expect(encode({ width: 8, ahead: 0xab, n: 0xab })).toEqual(hex("08 ab"))
  })

  it("checks a frame of a stream once, if its own bytes answer the check", () => {
    const seen = []
    const Frame = struct({ ahead: peek(u8, (n) => (seen.push(n), n)), n: u8 })
    const frames = Stream.fromIterable([1, 2, 3].map((n) => ({ ahead: n, n })))
    const chunks = Effect.runSync(Stream.runCollect(Streams.encode(Frame, options)(frames)))
    expect(Buffer.concat(chunks).toString("hex")).toBe("010203")
    expect(seen).toEqual([1, 2, 3])
  })
})
