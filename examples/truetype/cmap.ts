// The table from characters to glyphs. Format 4 is taken apart. Several encodings may share one subtable.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"

const { array, compute, constant, derived, extend, lengthPrefixed, pointer, struct } = Codec

const u16 = Codec.uint(16)
const u32 = Codec.uint(32)

/** The three fields that help a binary search through `count` items of `size` bytes. */
export const searchHints = (count: Codec.Ref<number>, size: number) => {
  const hints = compute([count], (n): [number, number, number] => {
    const steps = Math.max(31 - Math.clz32(n), 0)
    return [size * 2 ** steps, steps, size * Math.max(n - 2 ** steps, 0)]
  })
  return Codec.oneOf([constant(Codec.sequence([u16, u16, u16]), hints), Codec.padding(48)])
}

/** The offset counts from its own place. With none, a segment's glyphs follow from its delta. */
const glyphsOf = (count: Codec.Ref<number>) =>
  extend(struct({ here: Codec.position }), ({ here }) => ({
    glyphs: pointer(u16, array(u16, count), { from: here, none: 0, share: true })
  }))

const Segments = struct({ language: u16, doubleCount: derived(u16) }).pipe(
  extend(({ doubleCount }) => {
    const count = compute([doubleCount], (n) => n / 2)
    return {
      hints: searchHints(count, 2),
      ends: array(u16, count),
      reserved: Codec.padding(16),
      starts: array(u16, count),
      deltas: array(u16, count)
    }
  }),
  extend(({ starts, ends }) => ({
    ranges: array(
      (index) => glyphsOf(compute([starts, ends, index], (first, last, k) => last[k] - first[k] + 1)),
      compute([starts], (all) => all.length)
    )
  }))
)

const Short = lengthPrefixed(u16, struct({ data: Codec.bytes() }), { adjust: 4 })
const Long = struct({ reserved: Codec.padding(16), data: lengthPrefixed(u32, Codec.bytes(), { adjust: 8 }) })

const Subtable = Codec.union(u16, {
  Bytes: [0, Short],
  HighBytes: [2, Short],
  Segments: [4, lengthPrefixed(u16, Segments, { adjust: 4, trailing: "ignore" })],
  Trimmed: [6, Short],
  Mixed: [8, Long],
  TrimmedArray: [10, Long],
  Groups: [12, Long],
  ManyToOne: [13, Long],
  Variations: [14, lengthPrefixed(u32, struct({ data: Codec.bytes() }), { adjust: 6 })]
})

export const Cmap = struct({
  version: constant(u16, 0),
  encodings: array(struct({ platform: u16, encoding: u16, subtable: pointer(u32, Subtable, { share: true }) }), u16)
})

/** The glyph for a character, or 0 if the font has none. */
export const glyphFor = ({ starts, ends, deltas, ranges }: typeof Segments.Type, code: number): number => {
  const k = ends.findIndex((end) => end >= code)
  if (k < 0 || code < starts[k]) return 0
  const { glyphs } = ranges[k]
  const listed = Option.isSome(glyphs) ? glyphs.value[code - starts[k]] : undefined
  return listed === 0 ? 0 : ((listed ?? code) + deltas[k]) & 0xffff
}
