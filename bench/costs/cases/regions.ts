import * as C from "effect-bitcodec"
import { alike, type Case, cost, pair, type Way, way } from "../Case.js"
import { block, Point, point, u16, u32, u8, word } from "./parts.js"

const Entry = () => C.struct({ id: u16, text: C.string(u8) })
const entry = (k: number): object => ({ id: k, text: word(k) })
const sizeOf = (k: number): number => 3 + word(k).length
/** The same bytes as an `Entry` in a region, with the size as a field like any other. */
const sizeAsField = (size: C.Codec<number>, adjust = 0): Way =>
  way(C.struct({ size, body: Entry() }), (k) => ({ size: sizeOf(k) + adjust, body: entry(k) }))
const inBody = (k: number): object => ({ body: entry(k) })
const Prefixed = (prefix: C.Codec<number>) => C.struct({ body: C.lengthPrefixed(prefix, Entry()) })

const flip = (bytes: Uint8Array): Uint8Array => bytes.map((byte) => ~byte)
const flipping = { decode: flip, encode: flip }
const flippedByHand = (): Way => {
  const Inner = Entry()
  const [decode, encode] = [C.decodeSync(Inner, { compile: true }), C.encodeSync(Inner, { compile: true })]
  return way(C.bytes(), entry, {
    afterDecode: (bytes: Uint8Array) => decode(flip(bytes)),
    beforeEncode: (value: never) => flip(encode(value))
  })
}

type Algorithm = (bytes: Uint8Array) => number
const xor: Algorithm = (bytes) => {
  let sum = 0
  for (let k = 0; k < bytes.length; k++) sum ^= bytes[k]
  return sum
}
const summedByHand = (algorithm: Algorithm, sum: C.Codec<number>): Way =>
  way(C.struct({ data: C.bytes(16), sum }), block, {
    afterDecode: (item: { data: Uint8Array; sum: number }) => {
      if (algorithm(item.data) !== item.sum) throw new Error("wrong sum")
      return item.data
    },
    beforeEncode: (data: Uint8Array) => ({ data, sum: algorithm(data) })
  })
const trailing = (name: string, algorithm: () => Algorithm, sum: C.Codec<number>): Case =>
  cost(`checksummed with ${name}`, "the sum in the program", "plain", () =>
    pair(way(C.checksummed(C.bytes(16), { sum, algorithm: algorithm() }), block), summedByHand(algorithm(), sum))
  )
const crc32 = { sum: u32, algorithm: C.crc32 }
const moved = { differs: "the sum is elsewhere" }
const lazily =
  (value: (k: number) => unknown) =>
  (k: number): C.Lazy<unknown> => {
    const held = value(k)
    return { get: () => held }
  }
const reading: Partial<Way> = { afterDecode: (lazy: C.Lazy<unknown>) => lazy.get() }
const Region = () => C.lengthPrefixed(u8, Entry())
const encodedEntry = (): ((k: number) => Uint8Array) => {
  const encode = C.encodeSync(Entry())
  return (k) => encode(entry(k) as never)
}

export const regions: ReadonlyArray<Case> = [
  cost("lengthPrefixed", "the size as a field", "plain", () => pair(way(Prefixed(u16), inBody), sizeAsField(u16))),
  cost("lengthPrefixed by a varint", "the size as a field", "layout", () =>
    pair(way(Prefixed(C.varint), inBody), sizeAsField(C.varint))
  ),
  cost("lengthPrefixed with adjust", "the size as a field", "plain", () =>
    pair(way(C.struct({ body: C.lengthPrefixed(u16, Entry(), { adjust: 2 }) }), inBody), sizeAsField(u16, 2))
  ),
  cost("lengthPrefixed that ignores trailing bytes", "the size as a field", "plain", () =>
    pair(way(C.struct({ body: C.lengthPrefixed(u16, Entry(), { trailing: "ignore" }) }), inBody), sizeAsField(u16))
  ),
  cost("lengthPrefixed off the byte boundary", "the size as a field", "plain", () =>
    pair(
      way(C.struct({ flag: C.padding(4), body: C.lengthPrefixed(u8, Entry()), pad: C.padding(4) }), inBody),
      way(C.struct({ flag: C.padding(4), size: u8, body: Entry(), pad: C.padding(4) }), (k) => ({
        size: sizeOf(k),
        body: entry(k)
      }))
    )
  ),
  cost("sized by a constant", "the codec alone", "plain", () => alike(C.sized(4, Point()), Point(), point)),
  cost("sized that ignores trailing bytes", "padding", "plain", () =>
    alike(C.sized(8, Point(), { trailing: "ignore" }), C.struct({ x: u16, y: u16, pad: C.padding(32) }), point)
  ),
  cost('sized("rest")', "the codec alone", "plain", () =>
    alike(C.sized("rest", Entry()), Entry(), entry, { fillsRegion: true })
  ),
  cost("sized by a given field", "the size as a field", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ size: u16 }), ({ size }) => ({ body: C.sized(size, Entry()) })),
        (k) => ({ size: sizeOf(k), body: entry(k) })
      ),
      sizeAsField(u16)
    )
  ),
  cost("sized by a derived field", "lengthPrefixed", "plain", () =>
    alike(
      C.extend(C.struct({ size: C.derived(u16) }), ({ size }) => ({ body: C.sized(size, Entry()) })),
      Prefixed(u16),
      inBody
    )
  ),
  cost("sized by a derived varint", "lengthPrefixed by a varint", "layout", () =>
    alike(
      C.extend(C.struct({ size: C.derived(C.varint) }), ({ size }) => ({ body: C.sized(size, Entry()) })),
      Prefixed(C.varint),
      inBody
    )
  ),
  cost("upTo a marker", "cstring", "callback", () =>
    alike(
      C.struct({ text: C.upTo({ lookahead: 1, isMarker: (next) => next === 0 }, C.string()), end: C.magic([0]) }),
      C.struct({ text: C.cstring() }),
      (k) => ({ text: word(k) })
    )
  ),
  cost("tunnel", "the transform and a second runner in the program", "plain", () =>
    pair(way(C.tunnel(Entry(), flipping), entry), flippedByHand(), { fillsRegion: true })
  ),
  cost("tunnel of a Ref", "tunnel", "plain", () => {
    const after = (body: (key: C.Ref<number>) => C.Codec<unknown>) =>
      C.extend(C.struct({ key: u8 }), ({ key }) => ({ body: body(key) }))
    return alike(
      after((key) =>
        C.tunnel(
          Entry(),
          C.compute([key], () => flipping)
        )
      ),
      C.struct({ key: u8, body: C.tunnel(Entry(), flipping) }),
      (k) => ({ key: 1, body: entry(k) }),
      { fillsRegion: true }
    )
  }),
  trailing("crc32", () => C.crc32 as Algorithm, u32),
  trailing("adler32", () => C.adler32 as Algorithm, u32),
  trailing("a crc of 16 bits", () => C.crc({ width: 16, polynomial: 0x1021 }) as Algorithm, u16),
  trailing("the user's algorithm", () => xor, u8),
  cost("checksummed with a name", "checksummed", "plain", () =>
    alike(C.checksummed(Entry(), { ...crc32, name: "crc" }), C.checksummed(Entry(), crc32), entry)
  ),
  cost("checksummed with pad: false", "checksummed", "plain", () =>
    alike(C.checksummed(Entry(), { ...crc32, pad: false }), C.checksummed(Entry(), crc32), entry)
  ),
  cost("checksummed with the sum inside", "the sum at the end", "plain", () =>
    alike(
      C.checksummed((sum) => C.struct({ id: u16, sum, text: C.string(u8) }), crc32),
      C.checksummed(Entry(), crc32),
      entry,
      moved
    )
  ),
  cost("checksummed with the sum in an earlier field", "the sum at the end", "plain", () =>
    alike(
      C.extend(C.struct({ sum: C.derived(u32) }), ({ sum }) => ({
        body: C.checksummed(Entry(), { sum, algorithm: C.crc32 })
      })),
      C.struct({ body: C.checksummed(Entry(), crc32) }),
      inBody,
      moved
    )
  ),
  cost("lazy of a region, left unread", "bytes(u8)", "plain", () =>
    pair(
      way(C.lazy(Region()), lazily(entry), { reencodes: true }),
      way(C.bytes(u8), encodedEntry(), { reencodes: true })
    )
  ),
  cost("lazy of a region, read", "the region", "plain", () =>
    pair(way(C.lazy(Region()), lazily(entry), reading), way(Region(), entry))
  ),
  cost("lazy of a fixed size, read", "the codec alone", "plain", () =>
    pair(way(C.lazy(Point()), lazily(point), reading), way(Point(), point))
  ),
  cost("lazy of a pointer, read", "the pointer", "plain", () =>
    pair(way(C.lazy(C.pointer(u32, Entry())), lazily(entry), reading), way(C.pointer(u32, Entry()), entry))
  )
]
