import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { needEnd } from "../../internal/cursor/reading.js"
import { requireFunctions, requireInteger } from "../../internal/failure/mistakes.js"
import { plural } from "../../internal/failure/show.js"
import { addLook } from "../../internal/layout/addLook.js"
import { Label } from "../../internal/layout/Block.js"
import { checkLater } from "../../internal/layout/checks.js"
import type { Look } from "../../internal/layout/Errands.js"
import { mayTake, type Shortcut } from "../../internal/layout/haste.js"
import { blockOf, slowDown } from "../../internal/layout/Linker.js"
import { putRegion, regionReader } from "../../internal/layout/regions.js"
import { abandon, rereadSoFar, scanning, withoutCredit } from "../../internal/layout/reread.js"
import { emitBranches, emitIfAligned, emitNeedEnd } from "../../internal/parts/control.js"
import { headed } from "../../internal/parts/determinant.js"
import { emitRegionContentRead, emitRegionContentWrite } from "../../internal/parts/emitRegion.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import type { Emitter, ReadEmitter } from "../../internal/tree/emitters.js"
import { wholeBytes } from "../../internal/tree/extent.js"
import { ALIGNS, define, LAZY, type Node, nodeOf, SKIPS } from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"

interface Marker {
  readonly lookahead: number
  readonly isMarker: (next: number) => boolean
}

/** Emits a search of `u[from..to]`. The variable holds the index of the first marker's last byte, or else `to`. */
const emitSearch = (g: Emitter, { lookahead, isMarker }: Marker, from: string, to: string): string => {
  const [at, next] = [g.variable(from), g.variable("0")]
  const drop = 32 - lookahead * 8
  g.line(`for (; ${at} < ${to}; ${at}++) {`)
  g.line(`${next} = ((${next} << 8 | u[${at}]) << ${drop}) >>> ${drop}`)
  g.line(`if (${at} - ${from} >= ${lookahead - 1} && ${g.apply(isMarker, next)}) break }`)
  return at
}

const emitAlignedRead = (g: ReadEmitter, marker: Marker, inner: Node, self: Node): string => {
  const found = emitSearch(g, marker, "i", "end")
  emitBranches(g, [[`if (${found} >= end)`, () => emitNeedEnd(g, self)]])
  const length = g.value(`(${found} < end ? ${found} - ${marker.lookahead - 1} : end) - i`)
  const charged = mayHave(inner, SKIPS | LAZY) ? g.value(g.apply(rereadSoFar, g.cursor)) : undefined
  const [start, value] = [g.value("i"), g.variable()]
  g.line("try {")
  g.line(`${value} = ${emitRegionContentRead(g, self, inner, length, true)}`)
  const bounds = [start, `(${start} + ${length})`].map((index) => `r.base + ${index} * 8`)
  g.line(`} catch (e) { ${g.apply(abandon, "r", "e", ...bounds)}; throw e }`)
  if (charged !== undefined) g.line(g.apply(withoutCredit, "r", charged))
  return value
}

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
  const shortcut: Shortcut = { isOff: false }
  const gives: Look["gives"] = (r, length) => lengthBefore(r, length as number) === length
  const looks = [false, true].map((lsb): Look => ({ shortcut, lsb, gives, id: 0 }))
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
      let isSimple: boolean | undefined
      return (w, value) => {
        if (w.hasty && !shortcut.isOff && (isSimple ??= !mayUseRegion(inner))) {
          const { index, bit } = w
          putRegion(w, write, value)
          return addLook(w, looks[Number(w.lsb)], index, bit, w.index - index)
        }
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
    },
    emitRead: (g, self) =>
      emitIfAligned(
        g,
        () => emitAlignedRead(g, { lookahead, isMarker }, inner, self),
        () => g.call(self)
      ),
    emitWrite: (g, value, self) => {
      const call = (): void => g.call(self, value)
      if (mayUseRegion(inner)) return call()
      // Only a marker that reaches past the content has to wait for what follows.
      const hastily = (): void => {
        const start = g.value("i")
        emitRegionContentWrite(g, self, inner, value)
        const found = emitSearch(g, { lookahead, isMarker }, start, "i")
        g.line(`if (${found} < i) throw ${g.apply(slowDown, "w", g.constant(shortcut))}`)
        const tail = g.value(`Math.min(i - ${start}, ${lookahead - 1})`)
        g.line(g.apply(addLook, "w", g.constant(looks[Number(g.lsb)]), `i - ${tail}`, "0", tail))
      }
      const aligned = (): void =>
        emitBranches(g, [
          [`if (${mayTake(g, shortcut)})`, hastily],
          ["else", call]
        ])
      emitIfAligned(g, aligned, call)
    }
  })
}
