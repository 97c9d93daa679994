import * as Result from "effect/Result"
import * as C from "effect-bitcodec"
import { alike, type Case, cost, pair, type Way, way } from "../Case.js"
import { below, kinds, letters, Point, point, u16, u32, u8, word } from "./parts.js"

const isOnScreen = ({ x }: Point): boolean => x < 40_000
const checking = <A>(test: (item: A) => boolean): Partial<Way> => {
  const check = (item: A): A => {
    if (!test(item)) throw new Error("refused")
    return item
  }
  return { afterDecode: check, beforeEncode: check }
}
const toPair = ({ x, y }: Point): [number, number] => [x, y]
const fromPair = ([x, y]: [number, number]): Point => ({ x, y })
const asPair = (k: number): unknown => toPair(point(k))
const Paired = () => C.transform(Point(), { decode: toPair, encode: fromPair })
const pairing: Partial<Way> = { afterDecode: toPair, beforeEncode: fromPair }
const short = (k: number): number => below(65_536, k)
const Headed = () => C.struct({ head: u16, at: Point() })
const headed = (head: number): Way => way(Headed(), (k) => ({ head, at: point(k) }))
const bare = (k: number): object => ({ at: point(k) })
const text = (k: number): object => ({ text: word(k) })
const Text = () => C.struct({ text: C.string(u8) })
const Bits = () => C.struct({ a: C.uint(3), b: C.uint(13), c: C.uint(7), d: C.uint(9) })
const bits = (k: number): object => ({ a: below(8, k), b: below(8192, k), c: below(128, k), d: below(512, k) })
const codes = { Move: 0, Say: 1, Quit: 2 }
const kind = (k: number): string => kinds[below(3, k)]
const naming: Partial<Way> = { afterDecode: (n: number) => kinds[n], beforeEncode: (name: "Move") => codes[name] }
const eight = (k: number): string => letters(8, k)
const padded = (k: number): string => word(k).slice(0, 12)

export const values: ReadonlyArray<Case> = [
  cost("sequence", "a struct", "plain", () => pair(way(C.sequence([u16, u16]), asPair), way(Point(), point))),
  cost("struct in a struct", "one struct", "plain", () =>
    pair(
      way(Headed(), (k) => ({ head: k, at: point(k) })),
      way(C.struct({ head: u16, x: u16, y: u16 }), (k) => ({ head: k, ...point(k) }))
    )
  ),
  cost("extend", "one struct", "plain", () =>
    alike(
      C.extend(C.struct({ x: u16 }), () => ({ y: u16 })),
      Point(),
      point
    )
  ),
  cost("derived length", "string(u8)", "plain", () =>
    alike(
      C.extend(C.struct({ length: C.derived(u8) }), ({ length }) => ({ text: C.string(length) })),
      Text(),
      text
    )
  ),
  cost("derived varint length", "string(varint)", "layout", () =>
    alike(
      C.extend(C.struct({ length: C.derived(C.varint) }), ({ length }) => ({ text: C.string(length) })),
      C.struct({ text: C.string(C.varint) }),
      text
    )
  ),
  cost("derived length through a compute", "string(u8)", "callback", () =>
    alike(
      C.extend(C.struct({ length: C.derived(u8) }), ({ length }) => ({
        text: C.string(C.compute([length], (n) => n - 1))
      })),
      Text(),
      text,
      { differs: "the length counts itself" }
    )
  ),
  cost("derived length in a nested struct", "string(u8)", "plain", () =>
    alike(
      C.extend(C.struct({ head: C.struct({ id: u16, length: C.derived(u8) }) }), ({ head }) => ({
        text: C.string(head.fields.length)
      })),
      C.struct({ head: C.struct({ id: u16 }), text: C.string(u8) }),
      (k) => ({ head: { id: k }, text: word(k) })
    )
  ),
  cost("uint of a Ref's width", "uint(16)", "plain", () =>
    alike(
      C.extend(C.struct({ width: u8 }), ({ width }) => ({ n: C.uint(width) })),
      C.struct({ width: u8, n: u16 }),
      (k) => ({ width: 16, n: short(k) })
    )
  ),
  cost("refine of a number", "the test in the program", "plain", () => {
    const isEven = (n: number): boolean => n % 2 === 0
    return pair(
      way(C.refine(u16, isEven, "odd"), (k) => k * 2),
      way(u16, (k) => k * 2, checking(isEven))
    )
  }),
  cost("refine of a struct", "the test in the program", "plain", () =>
    pair(way(C.refine(Point(), isOnScreen, "off the screen"), point), way(Point(), point, checking(isOnScreen)))
  ),
  cost("refine of a struct with a float", "the test in the program", "plain", () => {
    const Placed = () => C.struct({ x: u16, y: C.float(32) })
    return pair(
      way(C.refine(Placed(), isOnScreen, "off the screen"), point),
      way(Placed(), point, checking(isOnScreen))
    )
  }),
  cost("refine of a transform", "both in the program", "plain", () => {
    const test = ([x]: [number, number]): boolean => x < 40_000
    const check = checking(test).afterDecode as (item: [number, number]) => [number, number]
    return pair(
      way(C.refine(Paired(), test, "off the screen"), asPair),
      way(Point(), asPair, {
        afterDecode: (at: Point) => check(toPair(at)),
        beforeEncode: (at: [number, number]) => fromPair(check(at))
      })
    )
  }),
  cost("transform of a struct", "the functions in the program", "plain", () =>
    pair(way(Paired(), asPair), way(Point(), asPair, pairing))
  ),
  cost("transformOrFail of a struct", "the functions in the program", "plain", () =>
    pair(
      way(
        C.transformOrFail(Point(), {
          decode: (at) => Result.succeed(toPair(at)),
          encode: (at) => Result.succeed(fromPair(at))
        }),
        asPair
      ),
      way(Point(), asPair, pairing)
    )
  ),
  cost("transform as a size", "string(u8)", "plain", () =>
    alike(C.string(C.transform(u8, { decode: (n) => n - 1, encode: (n) => n + 1 })), C.string(u8), word, {
      differs: "the length counts itself"
    })
  ),
  cost("ensure", "the test in the program", "plain", () =>
    pair(
      way(
        C.extend(Point(), ({ x }) => ({
          rule: C.ensure(
            C.compute([x], (n) => n < 40_000),
            "off the screen"
          )
        })),
        point
      ),
      way(Point(), point, checking(isOnScreen))
    )
  ),
  cost("annotate", "the codec alone", "plain", () => alike(C.annotate(Point(), { title: "Point" }), Point(), point)),
  cost("withDefault", "the codec alone", "plain", () =>
    alike(C.struct({ x: u16, y: C.withDefault(u16, 0) }), Point(), point)
  ),
  cost("withContext of a value", "uint(16)", "plain", () =>
    alike(C.withContext((width: C.Ref<number>) => C.struct({ x: C.uint(width), y: u16 }))(16), Point(), point)
  ),
  cost("withContext of a Ref", "the Ref itself", "plain", () => {
    const Sample = (width: C.Ref<number>) => C.struct({ x: C.uint(width), y: u16 })
    const after = (body: typeof Sample | ((width: C.Ref<number>) => C.Codec<unknown>)) =>
      C.extend(C.struct({ width: u8 }), ({ width }) => ({ at: body(width) }))
    return alike(after(C.withContext(Sample)), after(Sample), (k) => ({ width: 16, at: point(k) }))
  }),
  cost("make", "uint(16)", "callback", () =>
    alike(
      C.make<number>({ read: (reader) => reader.readBits(16), write: (writer, n) => writer.writeBits(n, 16) }),
      u16,
      short
    )
  ),
  cost("make with bits", "uint(16)", "callback", () =>
    alike(
      C.make<number>({
        bits: 16,
        read: (reader) => reader.readBits(16),
        write: (writer, n) => writer.writeBits(n, 16)
      }),
      u16,
      short
    )
  ),
  cost("constant", "a field", "plain", () =>
    pair(way(C.struct({ head: C.constant(u16, 7), at: Point() }), bare), headed(7))
  ),
  cost("constant of a Ref", "a field", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ x: u16 }), ({ x }) => ({ y: C.constant(u16, x) })),
        (k) => ({ x: k })
      ),
      way(Point(), (k) => ({ x: k, y: k }))
    )
  ),
  cost("magic", "a field", "plain", () =>
    pair(way(C.struct({ head: C.magic("PK"), at: Point() }), bare), headed(0x504b))
  ),
  cost("padding with a fill", "a field", "plain", () =>
    pair(way(C.struct({ head: C.padding(16, { fill: 1 }), at: Point() }), bare), headed(0xffff))
  ),
  cost("padding of a Ref", "padding(8)", "plain", () =>
    alike(
      C.extend(C.struct({ gap: u8 }), ({ gap }) => ({ pad: C.padding(gap), at: Point() })),
      C.struct({ gap: u8, pad: C.padding(8), at: Point() }),
      (k) => ({ gap: 8, at: point(k) })
    )
  ),
  cost("align(32)", "no padding", "plain", () =>
    alike(C.struct({ text: C.string(u8), pad: C.align(32) }), Text(), text, { differs: "the padding" })
  ),
  cost("lsbFirst", "the default order", "plain", () =>
    alike(C.lsbFirst(Bits()), Bits(), bits, { differs: "the bit order" })
  ),
  cost("msbFirst", "the default order", "plain", () => alike(C.msbFirst(Bits()), Bits(), bits)),
  cost("little-endian uint", "big-endian", "plain", () =>
    alike(C.uint(32, { endian: "little" }), u32, short, { differs: "the byte order" })
  ),
  cost("enumeration", "a table in the program", "plain", () =>
    pair(way(C.enumeration(u8, codes), kind), way(u8, kind, naming))
  ),
  cost("enumeration that is open", "a table in the program", "plain", () =>
    pair(way(C.enumeration(u8, codes, { open: true }), kind), way(u8, kind, naming))
  ),
  cost("scaled", "arithmetic in the program", "plain", () => {
    const value = (k: number): number => short(k) / 4
    return pair(
      way(C.scaled(u16, { factor: 0.25 }), value),
      way(u16, value, { afterDecode: (n: number) => n / 4, beforeEncode: (n: number) => Math.round(n * 4) })
    )
  }),
  cost("zigzag", "arithmetic in the program", "plain", () => {
    const value = (k: number): number => short(k) - 32_768
    return pair(
      way(C.zigzag(C.varint), value),
      way(C.varint, value, {
        afterDecode: (n: number) => (n >>> 1) ^ -(n & 1),
        beforeEncode: (n: number) => (n << 1) ^ (n >> 31)
      })
    )
  }),
  cost("string with pad: 0", "string(u8)", "plain", () =>
    alike(C.string(12, { pad: 0 }), C.string(u8), padded, { differs: "padding in place of a length" })
  ),
  cost("string with pad: 0x20", "string(u8)", "plain", () =>
    alike(C.string(12, { pad: 0x20 }), C.string(u8), padded, { differs: "padding in place of a length" })
  ),
  cost("string in latin1", "UTF-8", "plain", () => alike(C.string(8, { encoding: "latin1" }), C.string(8), eight)),
  cost("string in UTF-16", "UTF-8", "plain", () =>
    alike(C.string(u8, { encoding: "utf-16le" }), C.string(u8), word, { differs: "the encoding" })
  ),
  cost("cstring", "string(u8)", "plain", () =>
    alike(C.cstring(), C.string(u8), word, { differs: "an end in place of a length" })
  )
]
