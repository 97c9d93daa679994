import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { restLength, spanOf } from "../../internal/cursor/reading.js"
import { regionReader } from "../../internal/layout/regions.js"
import { expand, overExpansion, readTransformed } from "../../internal/layout/transformed.js"
import {
  emitIfAligned,
  emitNeedBytes,
  emitSetting,
  positionOf,
  withBoundsChecks
} from "../../internal/parts/control.js"
import { sizeOf, toSize } from "../../internal/parts/determinant.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { wholeBytes } from "../../internal/tree/extent.js"
import { asCodec, Node, nodeOf, type Read } from "../../internal/tree/Node.js"
import { isRef } from "../../internal/tree/refs.js"
import type { Shape } from "../../internal/tree/shape.js"
import { contentLength, type Framing, isRegular, scan, variableSize } from "./framing.js"
import { hosting } from "./host.js"
import type { Process } from "./process.js"
import { originals, runProcess } from "./processed.js"
import { emitEvaluate, through } from "./refs.js"
import { amountOf, evaluate, state } from "./scope.js"
import { InputStream } from "./Stream.js"
import { keeping, readFill, withFill } from "./unread/Keeper.js"
import { attach, END, Unread, unreadOf } from "./unread/Unread.js"
import { substreamWriter } from "./write/writeSubstream.js"

/** The size, unless it is the rest or found by the terminator. */
const givenSize = (framing: Framing, position: number): number | undefined => {
  const variable = variableSize(framing)
  if (variable !== undefined) return toSize(amountOf(variable, position))
  return typeof framing.size === "number" ? framing.size : undefined
}

/** Gives a struct what it has left of its stream. */
const keepRest = (r: Reader, value: unknown, stream: InputStream): void => {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return
  const { index, bit } = r
  const fill = readFill(r)
  const length = r.end - r.index
  if (fill !== undefined || length > 0) {
    const unread = unreadOf(value) ?? new Unread()
    const run = state.scope?.run.cursor === r ? state.scope.run : undefined
    const offset = (r.position - stream.start) / 8
    if (length > 0) unread.setTail({ bytes: spanOf(r, r.index, 0, length), offset, stream, run })
    if (fill !== undefined) unread.add({ field: END, bytes: fill })
    attach(value, unread, true)
  }
  r.index = index
  r.bit = bit
}

const inOwnStream =
  (read: Read, keeps: boolean): Read =>
  (r) => {
    const outer = state.io
    const io = (state.io = new InputStream(r, r.position, r.end, undefined))
    try {
      const value = read(r)
      io.at = r.position
      if (keeps) keepRest(r, value, io)
      return value
    } finally {
      state.io = outer
    }
  }

/** Emits the read of a substream that is neither trimmed nor processed, from a byte boundary. */
const emitWhole = (g: ReadEmitter, { size, keep }: Framing, inner: Node): string => {
  const live = g.constant(state)
  let length = typeof size === "number" ? `${size}` : ""
  if (typeof size === "function") length = g.attempt(g.apply(toSize, emitEvaluate(g, size)))
  if (isRef(size)) length = g.attempt(g.apply(toSize, g.ref(size)))
  if (size === "rest") {
    g.line(g.handOver())
    length = g.attempt(g.apply(restLength, "r"))
  }
  emitNeedBytes(g, length)
  const start = g.value(positionOf(g))
  const outer = g.value(`${live}.io`)
  const io = g.value(`new ${g.apply(InputStream, "r", start, `i + ${length}`, "undefined")}`)
  g.line(`if (${outer} !== undefined) ${outer}.at = ${start} + ${length} * 8`)
  return emitSetting(g, { end: `i + ${length}`, open: "false", origin: start, anchor: start }, () => {
    const result = g.variable()
    g.line(`${live}.io = ${io}; try {`)
    const value = withBoundsChecks(g, () => g.part(() => g.read(inner)))
    g.line(`${result} = ${value}; ${io}.at = ${positionOf(g)}`)
    if (keep) g.line(`if (i < end) { ${g.handOver()}; ${g.apply(keepRest, "r", result, io)} }`)
    g.line(`i = end } finally { ${live}.io = ${outer} }`)
    g.phase = 0
    return result
  })
}

const readProcessed = (
  r: Reader,
  read: Read,
  process: Process,
  length: number,
  keepAs: string | undefined
): unknown => {
  const { position } = r
  const stored = spanOf(r, r.index, r.bit, length)
  const tooLong = (): unknown => overExpansion(r, "processes")
  const plain = expand(r, stored, "processes", (maxLength) =>
    runProcess(() => process.decode(stored, { maxLength }), tooLong)
  )
  const value = readTransformed(r, read, plain, position, false)
  const hasIdentity = typeof value === "object" && value !== null
  if (hasIdentity) originals.set(value, stored)
  if (keepAs !== undefined) state.keeper?.note(keepAs, stored, hasIdentity ? "spare" : "needed")
  return value
}

/** The length of the content in a field of `length` bytes. What lies behind it is noted if it cannot be made anew. */
const trim = (r: Reader, length: number, framing: Framing): number => {
  const field = spanOf(r, r.index, r.bit, length)
  const content = contentLength(field, framing)
  const { keepAs, size } = framing
  if (keepAs === undefined) return content
  if (!isRegular(field, content, framing)) state.keeper?.note(keepAs, field)
  else state.keeper?.note(keepAs, typeof size === "number" ? undefined : field, "regular")
  return content
}

/** They tell `fit` of their sizes themselves. */
export const substreams: WeakSet<Node> = /* @__PURE__ */ new WeakSet()

const NOTHING = /* @__PURE__ */ new Uint8Array(0)

/** With a size that the tree shows, it is a region or text like any other to `arbitrary` and `describe`. */
const shapeOf = ({ size, process, terminator, padRight }: Framing, inner: Node): Shape => {
  const enclosed = { kind: "Enclosed", inner, transformed: process !== undefined } as const
  if (process !== undefined || !(isRef(size) || typeof size === "number")) return enclosed
  const determinant = sizeOf(size, "Ksy.substream")
  if (terminator === undefined && padRight === undefined)
    return { kind: "Region", inner, size: determinant, adjust: 0, mustFill: false }
  return inner.shape.kind === "Payload" ? { ...inner.shape, size: determinant } : enclosed
}

/**
 * Gives a codec a stream of its own: bytes that a size or a terminator marks off, less their padding and after their
 * process. The codec need not read them all, and with `keep` its value holds the others.
 *
 * With `inline`, a plain struct stays in the stream around it, and shares that with the `Ksy.struct`s that it holds.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const Name = Ksy.substream({ size: 4, terminator: [0x7c], padRight: 0x2e }, Codec.string())
 * Codec.encodeSync(Name)("a") // => Uint8Array.of(0x61, 0x7c, 0x2e, 0x2e)
 * ```
 */
export const substream = <A>(given: Framing, codec: Codec<A>): Codec<A> => {
  const inner = nodeOf(codec, "Ksy.substream")
  const { keep = false, keepAs } = given
  if (given.inline && keepAs !== undefined) return asCodec(withFill(inner, keepAs))
  if (given.inline) return asCodec(hosting(keep ? keeping(inner) : inner))
  const framing: Framing = { ...given, size: given.size ?? (given.terminator === undefined ? "rest" : undefined) }
  const { size, process } = framing
  const trims = framing.terminator !== undefined || framing.padRight !== undefined
  const node = new Node({
    ...through(inner),
    shape: shapeOf(framing, inner),
    extent: typeof size === "number" ? wholeBytes(size, size) : wholeBytes(0, Infinity),
    uses: isRef(size) ? [size] : [],
    takesRest: size === "rest" ? "sometimes" : "never",
    reader: (engine) => {
      const read = inOwnStream(engine.reader(inner, process && { part: "content" }), keep)
      const readRegion = regionReader(inner, read, false)
      return (r) => {
        let length: number
        let passed = 0
        if (size === undefined) [length, passed] = scan(r, framing)
        else r.need((length = givenSize(framing, r.position) ?? restLength(r)) * 8)
        const after = r.position + (length + passed) * 8
        if (size !== undefined && trims) length = trim(r, length, framing)
        // Whether the terminator was there, where it need not be.
        if (size === undefined && keepAs !== undefined)
          state.keeper?.note(keepAs, passed === 0 && length * 8 === r.remaining ? NOTHING : undefined)
        if (state.io !== undefined) state.io.at = after
        const value =
          process === undefined
            ? readRegion(r, length)
            : readProcessed(r, read, evaluate(process, after), length, trims ? undefined : keepAs)
        r.seek(after)
        return value
      }
    },
    emitRead: (g, self) =>
      trims || process !== undefined
        ? g.call(self)
        : emitIfAligned(
            g,
            () => emitWhole(g, framing, inner),
            () => g.call(self)
          ),
    writer: (engine) => substreamWriter(framing, engine.writer(inner))
  })
  substreams.add(node)
  return asCodec(keep && size === "rest" ? hosting(node) : node)
}
