import type { Codec, Size } from "../Codec.js"
import {
  determinantExtent,
  determinantWriter,
  sizeOf,
  sizeRange,
  sizeReader,
  withDeterminant
} from "../internal/build/determinant.js"
import { MAX_SAFE } from "../internal/cursor/bits.js"
import type { Reader } from "../internal/cursor/Reader.js"
import { needEnd } from "../internal/cursor/reading.js"
import type { Writer } from "../internal/cursor/Writer.js"
import { fillBits, putBytes } from "../internal/cursor/writing.js"
import { interpreter } from "../internal/engines/interpreter.js"
import { invalid } from "../internal/failure/Failure.js"
import { requireFunctions, requireInteger } from "../internal/failure/mistakes.js"
import { plural } from "../internal/failure/show.js"
import { holding, patch } from "../internal/layout/passes.js"
import { putWithSize, readRegion, regionWriter, writeApart } from "../internal/layout/regions.js"
import { verifyLater } from "../internal/layout/verify.js"
import { inSequence, isFixed, wholeBytes } from "../internal/tree/extent.js"
import { define, type Engine, type Node, nodeOf, type Write } from "../internal/tree/Node.js"
import type { Determinant } from "../internal/tree/shape.js"

const sizedWriter = (inner: Node, size: Determinant, adjust: number, engine: Engine): Write => {
  const writeContent = regionWriter(inner, engine)
  const writeSize = determinantWriter(size, engine)
  const prefix = determinantExtent(size)
  const patchSize = size.kind === "Stored" && isFixed(prefix) ? interpreter.writer(size.node) : undefined
  const inPlace = (w: Writer, value: unknown): void => {
    const { position } = w
    fillBits(w, prefix.min)
    writeContent(w, value)
    const stored = (w.position - position - prefix.min) / 8 + adjust
    if (patchSize === undefined) writeSize(w, stored)
    else patch(w, position, patchSize, stored)
  }
  const holds = patchSize !== undefined || inner.mayDefer
  return (w, value) => {
    if (isFixed(prefix) && (w.bit + prefix.min) % 8 === 0) {
      return holds && w.sink !== undefined ? holding(w, () => inPlace(w, value)) : inPlace(w, value)
    }
    const { bytes } = writeApart(w, writeContent, value)
    putWithSize(w, writeSize, bytes.length + adjust, bytes)
  }
}

const region = <A>(label: string, given: unknown, codec: Codec<A>, adjust: number): Codec<A> => {
  const inner = nodeOf(codec, label)
  const size = sizeOf(given, label)
  const [least, most] = sizeRange(size)
  // Pointer targets lie in the region too, and are not part of the inner codec's own size.
  const longest = inner.mayDefer ? Infinity : Math.ceil(inner.max / 8)
  const shortest = Math.ceil(inner.min / 8)
  const content =
    size.kind === "Constant"
      ? wholeBytes(least, most)
      : wholeBytes(shortest, Math.max(shortest, Math.min(longest, most - adjust)))
  return define({
    ...withDeterminant(size, [inner]),
    label,
    shape: { kind: "Region", inner, size, adjust },
    extent: inSequence([determinantExtent(size), content]),
    takesRest: "never",
    defers: false,
    isVoid: inner.isVoid,
    reader: (engine) => {
      const readSize = sizeReader(size, engine, "length")
      const read = engine.reader(inner)
      return (r) => {
        const stored = readSize(r)
        if (stored < adjust) throw invalid(`the stored length is ${stored}, but must be at least ${adjust}`)
        return readRegion(r, read, stored - adjust)
      }
    },
    writer: (engine) => sizedWriter(inner, size, adjust, engine)
  })
}

/**
 * A region with its length in bytes in front. `codec` must fill it, up to the padding of the last byte. The stored length
 * is the number of bytes plus `adjust`, for formats whose length counts itself or leaves something out.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Frame = Codec.lengthPrefixed(Codec.uint(8), Codec.array(Codec.uint(16)))
 * Codec.encodeSync(Frame)([1, 2]) // => Uint8Array.of(4, 0, 1, 0, 2)
 *
 * const Segment = Codec.lengthPrefixed(Codec.uint(16), Codec.string(), { adjust: 2 })
 * Codec.encodeSync(Segment)("a") // => Uint8Array.of(0, 3, 0x61)
 * ```
 */
export const lengthPrefixed = <A>(
  prefix: Codec<number>,
  codec: Codec<A>,
  options?: { readonly adjust?: number | undefined }
): Codec<A> =>
  region(
    "lengthPrefixed",
    nodeOf(prefix, "lengthPrefixed"),
    codec,
    requireInteger("lengthPrefixed", "adjust", options?.adjust ?? 0, -MAX_SAFE, MAX_SAFE)
  )

/**
 * A region of `size` bytes, which `codec` must fill, up to the padding of the last byte.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Row = Codec.struct({ samples: Codec.sized(2, Codec.array(Codec.uint(4))), end: Codec.uint(8) })
 * Codec.decodeSync(Row)(Uint8Array.of(0x12, 0x34, 9)) // => { samples: [1, 2, 3, 4], end: 9 }
 * ```
 */
export const sized = <A>(size: Size, codec: Codec<A>): Codec<A> => region("sized", size, codec, 0)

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
  /** The number of bytes before the first marker. It moves the reader. */
  const lengthBefore = (r: Reader): number => {
    const start = r.position
    let next = r.resume?.take<number>(marker, r) ?? 0
    let seen = (r.position - start) / 8
    for (let left = Math.floor(r.remaining / 8); left > 0; left--) {
      next = (((next << 8) | (r.bit === 0 ? r.bytes[r.index++] : r.bits(8))) << drop) >>> drop
      if (++seen >= lookahead && isMarker(next)) return seen - lookahead
    }
    try {
      needEnd(r)
    } catch (thrown) {
      r.resume?.save(thrown, marker, start, r.position, next)
      throw thrown
    }
    return seen
  }
  return define({
    label: "upTo",
    shape: { kind: "Enclosed", inner, transformed: false },
    extent: wholeBytes(Math.ceil(inner.min / 8), Infinity),
    children: [inner],
    takesRest: "never",
    defers: true,
    isVoid: inner.isVoid,
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => {
        const start = r.position
        const length = lengthBefore(r)
        r.seek(start)
        return readRegion(r, read, length)
      }
    },
    writer: (engine) => {
      const writeContent = regionWriter(inner, engine)
      return (w, value) => {
        const { bytes } = writeApart(w, writeContent, value)
        const { length } = bytes
        verifyLater(w, (r) => {
          const found = lengthBefore(r)
          if (found < length) return `the content holds a marker after ${plural(found, "byte")}`
          return found > length ? "no marker follows the content" : undefined
        })
        putBytes(w, bytes)
      }
    }
  })
}
