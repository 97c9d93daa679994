import * as Option from "effect/Option"
import * as C from "effect-bitcodec"
import { alike, type Case, cost, pair, way } from "../Case.js"
import { below, block, isPresent, letters, listOf, maybe, numbers, Point, point, u16, u32, u8, word } from "./parts.js"

const Text = (): C.Codec<unknown> => C.struct({ text: C.string(u8) })
const text = (k: number): object => ({ text: word(k) })
const words = (k: number): Array<string> => listOf(1 + below(6, k), k, word)
const pairs = (k: number): Array<[string, number]> =>
  listOf(4, k, (n) => [letters(3, n % 64) + (n % 16), below(256, n)])
const xor = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum ^ byte, 0)
const flip = (bytes: Uint8Array): Uint8Array => bytes.map((byte) => ~byte)

export const workedOut: ReadonlyArray<Case> = [
  cost("only", "struct", "plain", () =>
    pair(way(C.only([C.magic([7]), Point()]), point), way(C.struct({ mark: C.magic([7]), x: u16, y: u16 }), point))
  ),
  cost("oneOf of only", "union(u8), chosen by the program", "callback", () => {
    const value = (k: number): number => (isPresent(k) ? below(256, k) : 256 + k)
    const Chosen = C.union(u8, { A: [0, C.struct({ value: u8 })], B: [1, C.struct({ value: u32 })] })
    return pair(
      way(C.oneOf([C.only([C.magic([0]), u8]), C.only([C.magic([1]), u32])]), value),
      way(Chosen, value, {
        afterDecode: (one: { value: number }) => one.value,
        beforeEncode: (n: number) => ({ _tag: n < 256 ? "A" : "B", value: n })
      })
    )
  }),
  cost("union with ranges of tags", "the tag as a field", "plain", () => {
    const tag = (k: number): number => below(200, k)
    const Ranges = C.union(u8, { Low: [{ min: 0, max: 99 }, Point()], High: [{ min: 100, max: 199 }, Point()] })
    const Halves = C.union(C.bool, {
      Low: [false, C.struct({ tag: C.uint(7), x: u16, y: u16 })],
      High: [true, C.struct({ tag: C.uint(7), x: u16, y: u16 })]
    })
    const value = (k: number): object => ({ _tag: tag(k) < 100 ? "Low" : "High", tag: tag(k), ...point(k) })
    return pair(
      way(Ranges, value),
      way(Halves, (k) => ({ ...value(k), tag: tag(k) % 100 })),
      { differs: "one bit is the tag" }
    )
  }),
  cost("string of a sentinel size", "optional(string, bool)", "plain", () =>
    alike(
      C.string(C.sentinel(C.int(16), -1)),
      C.optional(C.string(C.uint(15)), C.bool).pipe(C.msbFirst),
      (k) => maybe(k, word),
      {
        differs: "a flag stands for the sentinel"
      }
    )
  ),
  cost("lengthPrefixed by a sentinel that is a size", "optional(lengthPrefixed, bool)", "plain", () =>
    alike(
      C.lengthPrefixed(C.sentinel(u8, 255), Text()),
      C.optional(C.lengthPrefixed(u8, Text()), C.only([C.padding(7), C.bool])),
      (k) => (isPresent(k) ? Option.some(text(k)) : Option.none()),
      { differs: "a flag stands for the sentinel" }
    )
  ),
  cost("terminated by a peek", "array(item, u8)", "callback", () =>
    alike(
      C.only([
        C.terminated(
          u8,
          C.peek(u8, (next) => next === 0)
        ),
        C.magic([0])
      ]),
      C.array(u8, u8),
      numbers,
      { differs: "a count stands for the end" }
    )
  ),
  cost("loop with a count", "array(item, u8)", "callback", () =>
    alike(C.loop({ initial: 0, count: u8, item: u8, next: (sum, n) => sum + n }), C.array(u8, u8), numbers)
  ),
  cost("computed size", "string(u8)", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ n: C.derived(u8) }), ({ n }) => ({ size: C.computed(n), text: C.string(n) })),
        (k) => ({ size: word(k).length, text: word(k) })
      ),
      way(Text(), text)
    )
  ),
  cost("checksummed with a digest", "the same sum as a number", "plain", () =>
    alike(
      C.checksummed(C.bytes(16), { sum: C.bytes(1), algorithm: (bytes) => Uint8Array.of(xor(bytes)) }),
      C.checksummed(C.bytes(16), { sum: u8, algorithm: (bytes) => Uint8Array.of(xor(bytes))[0] }),
      block
    )
  ),
  cost("bigUint of a Ref's width", "bigUint(64)", "layout", () =>
    alike(
      C.extend(C.struct({ bits: u8 }), ({ bits }) => ({ n: C.bigUint(bits) })),
      C.struct({ bits: u8, n: C.bigUint(64) }),
      (k) => ({ bits: 64, n: BigInt(k) << 30n })
    )
  ),
  cost("derived length in two fields", "string(u16)", "callback", () =>
    alike(
      C.extend(C.struct({ high: C.derived(u8), low: C.derived(u8) }), ({ high, low }) => ({
        text: C.string(C.compute([high, low], (h, l) => h * 256 + l))
      })),
      C.struct({ text: C.string(u16) }),
      text
    )
  ),
  cost("derived table of lengths", "array(string(u8), u8)", "callback", () =>
    alike(
      C.extend(C.struct({ lengths: C.derived(C.array(u8, u8)) }), ({ lengths }) => ({
        items: C.array(
          (index) => C.string(C.compute([lengths, index], (all, k) => all[k])),
          C.compute([lengths], (all) => all.length)
        )
      })),
      C.struct({ items: C.array(C.string(u8), u8) }),
      (k) => ({ items: words(k) }),
      { differs: "each length stands before its text" }
    )
  ),
  cost("keepWidth of a size", "lengthPrefixed(varint)", "layout", () =>
    pair(
      way(
        C.keepWidth(C.varint, (size) => ({ body: C.lengthPrefixed(size, Text()) })),
        (k) => ({ width: isPresent(k) ? 1 : 3, body: text(k) })
      ),
      way(C.struct({ body: C.lengthPrefixed(C.varint, Text()) }), (k) => ({ body: text(k) })),
      { differs: "a quarter of the sizes are padded" }
    )
  ),
  cost("tunnel that says where it ends", "tunnel of a size", "plain", () =>
    alike(
      C.tunnel(Point(), { decodePrefix: (bytes) => ({ data: flip(bytes.subarray(0, 4)), length: 4 }), encode: flip }),
      C.sized(4, C.tunnel(Point(), { decode: flip, encode: flip })),
      point
    )
  ),
  cost("record", "an array of pairs, joined by the program", "plain", () =>
    pair(
      way(C.record(C.string(u8), u8, u8), (k) => Object.fromEntries(pairs(k))),
      way(C.array(C.sequence([C.string(u8), u8]), u8), (k) => Object.fromEntries(pairs(k)), {
        afterDecode: Object.fromEntries,
        beforeEncode: Object.entries
      })
    )
  )
]
