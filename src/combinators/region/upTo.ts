import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { needEnd } from "../../internal/cursor/reading.js"
import { requireFunctions, requireInteger } from "../../internal/failure/mistakes.js"
import { plural } from "../../internal/failure/show.js"
import { Label } from "../../internal/layout/Block.js"
import { checkLater } from "../../internal/layout/checks.js"
import { blockOf } from "../../internal/layout/Linker.js"
import { putRegion, regionReader } from "../../internal/layout/regions.js"
import { abandon, scanning } from "../../internal/layout/reread.js"
import { headed } from "../../internal/parts/determinant.js"
import { wholeBytes } from "../../internal/tree/extent.js"
import { ALIGNS, define, nodeOf } from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"

/**
 * A region that ends just before a marker, or with its own region if there is none. At each byte, `isMarker` gets the
 * next `lookahead` bytes (1 to 4) as a big-endian number. The marker is left for the next field, which must write one.
 * Content that holds a marker does not encode.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Word = Codec.upTo({ lookahead: 1, isMarker: (next) => next === 0x3d }, Codec.string())
 * const Setting = Codec.struct({ key: Word, equals: Codec.magic("="), value: Codec.string() })
 * Codec.decodeSync(Setting)(new TextEncoder().encode("a=b")) // => { key: "a", value: "b" }
 * ```
 */
export const upTo = <A>(
  marker: { readonly lookahead: 1 | 2 | 3 | 4; readonly isMarker: (next: number) => boolean },
  codec: Codec<A>
): Codec<A> => {
  const inner = nodeOf(codec, "upTo")
  const { isMarker } = marker
  const lookahead = requireInteger("upTo", "lookahead", marker.lookahead, 1, 4)
  requireFunctions("upTo", { isMarker })
  const drop = 32 - lookahead * 8
  /** The number of bytes before the first marker, or more than `most`. It moves the reader. */
  const lengthBefore = (r: Reader, most = Infinity): number => {
    const start = r.position
    let next = r.resume?.take<number>(marker, r) ?? 0
    let seen = (r.position - start) / 8
    try {
      for (let left = Math.floor(r.remaining / 8); left > 0; left--) {
        next = (((next << 8) | r.bits(8)) << drop) >>> drop
        if (++seen >= lookahead && isMarker(next)) return seen - lookahead
        if (seen - lookahead >= most) return seen
      }
      needEnd(r)
    } catch (thrown) {
      r.resume?.save(thrown, marker, start, r.position, next)
      throw thrown
    }
    return seen
  }
  return define({
    ...valueOfChild(inner),
    label: "upTo",
    shape: { kind: "Enclosed", inner, transformed: false },
    extent: wholeBytes(Math.ceil(inner.min / 8), Infinity),
    children: [inner],
    takesRest: "never",
    defers: true,
    absorbs: ALIGNS,
    isVoid: inner.isVoid,
    reader: (engine) => {
      const read = scanning(regionReader(inner, engine.reader(inner)))
      const measure = (r: Reader): number => {
        const start = r.position
        const length = lengthBefore(r)
        r.seek(start)
        return length
      }
      return headed(measure, (r, length) => {
        const start = r.position
        try {
          return read(r, length)
        } catch (thrown) {
          abandon(r, thrown, start, start + length * 8)
          throw thrown
        }
      })
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        const start = new Label(blockOf(w), w.position)
        putRegion(w, write, value)
        const end = new Label(start.block, w.position)
        const check = (r: Reader): string | undefined => {
          const length = (end.at - start.at) / 8
          const found = lengthBefore(r, length)
          if (found < length) return `the content holds a marker after ${plural(found, "byte")}`
          return found > length ? "no marker follows the content" : undefined
        }
        checkLater(w, check, undefined, start)
      }
    }
  })
}
