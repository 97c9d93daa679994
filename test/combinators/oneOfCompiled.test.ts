import { describe, expect, it } from "@effect/vitest"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { alternativesOf, Point, values } from "../support/alternatives.js"
import { decodeError, encodeError, engines, expectWire, hex, mistakes, toHex } from "../support/check.js"

const { array, constant, magic, oneOf, sequence, string, struct, transform, uint } = Codec
const [u8, u16] = [uint(8), uint(16)]

describe("compiled code chooses as the interpreter does", () => {
  const makers = alternativesOf(Codec)
  const places = [
    (codec) => sequence([codec, magic([0])]),
    (codec) => sequence([Codec.padding(3), codec, Codec.padding(40)]),
    (codec) => Codec.lsbFirst(sequence([Codec.padding(5), codec])),
    (codec) => array(codec, uint(1))
  ]
  const told = (result, show) => (Result.isSuccess(result) ? show(result.success) : result.failure.message)
  const rounds = Number(process.env.ONE_OF_ROUNDS ?? 2)

  it.each(makers.map((_, k) => k))(
    "with alternative %i first",
    (first) => {
      let encoded = 0
      for (let round = 0; round < rounds; round++) {
        const picks = [first, first * 7 + round * 5 + 1, first * 11 + round * 17 + 3].map((k) => k % makers.length)
        const make = () => places[(first + round) % places.length](oneOf(picks.map((k) => makers[k]())))
        let codec = make()
        const decoders = engines.map((engine) => Codec.decodeResult(make(), engine))
        for (const value of values) {
          const given = [value]
          const [compiled, interpreted] = engines.map((engine) => Codec.encodeResult(codec, engine)(given))
          expect(told(compiled, toHex), `${picks}`).toBe(told(interpreted, toHex))
          if (Result.isFailure(compiled)) continue
          // The value may have ended a shortcut, which would hide it from the next ones.
          codec = make()
          encoded++
          const bytes = compiled.success
          const damaged = [0, 1, 3].map((at) => bytes.map((byte, k) => (k === at ? byte ^ 0x81 : byte)))
          for (const input of [bytes, bytes, bytes.subarray(0, 1), bytes.subarray(0, -2), ...damaged]) {
            const [fast, slow] = decoders.map((decode) => told(decode(input), (seen) => seen))
            expect(fast, `${picks} on ${toHex(input)}`).toStrictEqual(slow)
          }
        }
      }
      expect(encoded).toBeGreaterThan(0)
    },
    120_000
  )
})

describe("constant bits rule an alternative out before it runs", () => {
  it.each(engines)("wherever they lie: %o", (engine) => {
    let tries = 0
    const counted = transform(u16, { decode: (n) => (tries++, n), encode: (n) => n })
    const chunk = (type, fields) => struct({ length: counted, type: magic(type), ...fields })
    const Chunks = array(oneOf([chunk("IHDR", { a: u8 }), chunk("IDAT", { b: u8 }), chunk("IEND", { c: u8 })]))
    expect(Codec.decodeSync(Chunks, engine)(hex("0001 49454e44 07 0002 49444154 08 0003 49454e44 09"))).toEqual([
      { length: 1, c: 7 },
      { length: 2, b: 8 },
      { length: 3, c: 9 }
    ])
    expect(tries).toBe(3)
  })

  it("but they have their say in the error", () => {
    const Null = transform(constant(Codec.int(32), -1), { decode: () => null, encode: () => undefined })
    const { message } = decodeError(oneOf([Null, string(Codec.int(32))]), "00000001 ff")
    expect(message).toContain("no alternative fits. The first: expected -1, got 1")
  })
})

describe("a transform that says what it takes", () => {
  const counts = { decode: 0, encode: 0 }
  const Points = transform(struct({ tag: magic([1]), x: u8, y: u8 }), {
    decode: ({ x, y }) => (counts.decode++, new Point(x, y)),
    encode: ({ x, y }) => (counts.encode++, { x, y }),
    is: (value) => value instanceof Point
  })
  const Shape = oneOf([Points, struct({ tag: magic([2]), x: u16, y: u16 })])

  it("gets its own values and no others", () => {
    expectWire(Shape, new Point(1, 2), "01 01 02")
    expectWire(Shape, { x: 1, y: 2 }, "02 0001 0002")
  })

  it("is passed over where its codec cannot hold the value", () =>
    expectWire(Shape, new Point(1, 256), "02 0001 0100", { x: 1, y: 256 }))

  it("is not run to judge a value", () => {
    Object.assign(counts, { decode: 0, encode: 0 })
    Codec.encodeSync(array(Shape), { compile: true })([new Point(1, 2), { x: 3, y: 4 }])
    expect(counts).toEqual({ decode: 0, encode: 1 })
  })

  it("is still decoded where its codec rounds", () => {
    const real = (tag, bits) =>
      transform(sequence([magic([tag]), Codec.float(bits)]), {
        decode: ([x]) => x,
        encode: (x) => [x],
        is: Number.isFinite
      })
    expectWire(oneOf([real(2, 16), real(8, 64)]), 0.1, "08 3fb999999999999a")
  })

  it("names a value that nothing takes", () =>
    expect(encodeError(Shape, "a").message).toContain("no alternative takes"))

  mistakes([[() => transform(u8, { decode: Number, encode: Number, is: true }), "is"]])
})

it.each([0, 1, 30, 31, 32, 255, 256, 4096, 4097])(
  "text of %i characters, behind a length that a choice widens",
  (count) => {
    const marked = (marker, bits, codec) =>
      transform(sequence([constant(uint(bits), marker), codec]), { decode: ([n]) => n, encode: (n) => [n] })
    const Length = oneOf([marked(5, 3, uint(5)), marked(0xd9, 8, u8), marked(0xda, 8, u16)])
    const head = (n) => (n < 32 ? [0xa0 + n] : n < 256 ? [0xd9, n] : [0xda, n >> 8, n & 255])
    for (const text of ["a".repeat(count), "é".repeat(count)]) {
      const content = new TextEncoder().encode(text)
      expectWire(string(Length), text, Uint8Array.from([...head(content.length), ...content]))
    }
  }
)

it("an offset that an earlier alternative would take is refused", () => {
  const Three = transform(constant(u8, 3), { decode: () => null, encode: () => undefined })
  const Cells = array(oneOf([Three, Codec.pointer(u8, u8)]), 2)
  expectWire(Cells, [7, null], "02 03 07")
  expect(encodeError(Cells, [7, 8]).message).toContain("would be decoded by alternative 0")
})

it.each(engines)(
  "encodes any amount of data that an earlier alternative reads to its end and refuses: %o",
  (engine) => {
    const Checked = struct({ data: array(u8, u16), end: Codec.pointer(0, magic([1])) })
    const Items = array(oneOf([Checked, Codec.bytes(u16)]))
    const items = Array.from({ length: 100 }, () => new Uint8Array(20_000))
    expect(Codec.encodeSync(Items, { ...engine, limits: { maxBacktrackBytes: 1000 } })(items)).toHaveLength(2_000_200)
  }
)

it("a Ref sees a choice whose alternatives share a derived count", () => {
  const Values = Codec.extend(struct({ n: Codec.derived(u8) }), ({ n }) => ({
    all: oneOf([
      Codec.only([magic([1]), array(Codec.float(16), n)]),
      Codec.only([magic([2]), array(Codec.float(32), n)])
    ])
  }))
  const Checked = Codec.extend(struct({ values: Values }), ({ values }) => ({
    count: constant(
      u8,
      Codec.compute([values], ({ all }) => all.length)
    )
  }))
  expectWire(Checked, { values: { all: [1.5] } }, "01 01 3e00 01")
})

it("a choice too wide for one function is compiled in parts", () => {
  let runs = 0
  const fields = (k) => Object.fromEntries(Array.from({ length: 10 }, (_, n) => [`f${k}_${n}`, u8]))
  const Last = transform(sequence([magic([99]), u8]), { decode: ([n]) => n, encode: (n) => (runs++, [n]) })
  const Wide = oneOf([...Array.from({ length: 60 }, (_, k) => struct({ tag: magic([k]), ...fields(k) })), Last])
  const value = Object.fromEntries(Object.keys(fields(40)).map((key) => [key, 1]))
  expectWire(Wide, value, `28 ${"01".repeat(10)}`)
  runs = 0
  expect(toHex(Codec.encodeSync(Wide, { compile: true })(7))).toBe("63 07")
  expect(runs).toBe(1)
})

it("only the alternative that is chosen has a say in a derived flag", () => {
  const Packet = Codec.extend(struct({ more: Codec.derived(Codec.bool), pad: Codec.padding(7) }), ({ more }) => ({
    body: oneOf([
      struct({ tag: magic([1]), n: Codec.when(more, u8, 0), m: uint(4), pad: Codec.padding(4) }),
      struct({ tag: magic([2]), n: u8, m: u8 })
    ])
  }))
  expectWire(Packet, { body: { n: 5, m: 200 } }, "00 02 05 c8")
  expectWire(Packet, { body: { n: 0, m: 1 } }, "00 01 10")
})

it.each(engines)("a recursive choice that rounds, with a Ref to each level, takes linear work: %o", (engine) => {
  const runsAt = (depth) => {
    let runs = 0
    const Leaf = transform(sequence([magic([0]), Codec.float(32)]), {
      decode: ([x]) => x,
      encode: (x) => (runs++, [x])
    })
    const Tree = oneOf([
      Leaf,
      Codec.extend(struct({ tag: magic([1]), next: Codec.suspend(() => Tree) }), ({ next }) => ({
        sum: constant(
          u8,
          Codec.compute([next], (child) => (typeof child === "number" ? 0 : 1))
        )
      }))
    ])
    Codec.encodeSync(Tree, engine)(Array.from({ length: depth }).reduce((next) => ({ next }), 0.1))
    return runs
  }
  expect(runsAt(60)).toBeLessThan(runsAt(6) * 15)
})
