// The index of the glyphs: an offset for each, and one for their end.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { Glyph } from "./glyph.js"

const { array, compute, extend, pointer, struct } = Codec

const [u16, u32] = [Codec.uint(16), Codec.uint(32)]

const locations = {
  short: Codec.transform(u16, { decode: (n) => n * 2, encode: (n: number) => n / 2 }),
  long: u32
}

/** `length` is the table's, and `glyf` is where the glyphs start. A glyph with no outline starts where the next does. */
export const loca = (format: keyof typeof locations, length: Codec.Ref<number>, glyf: Codec.Ref<number>) => {
  const location = locations[format]
  const options = { from: glyf, align: format === "short" ? 2 : 4 }
  const width = Codec.sizeBounds(location).min / 8
  const hasOutline = Codec.peek(Codec.sequence([location, location]), ([start, end]) => start !== end)
  const item = extend(struct({ hasOutline }), (refs) => ({
    outline: pointer(location, Codec.optional(Glyph, refs.hasOutline), options)
  }))
  const Outline = Codec.transform(item, {
    decode: ({ outline }) => outline,
    encode: (outline: Option.Option<Glyph>) => ({ hasOutline: Option.isSome(outline), outline })
  })
  return struct({
    outlines: array(
      Outline,
      compute([length], (bytes) => bytes / width - 1)
    ),
    end: pointer(location, Codec.padding(0), options)
  })
}
