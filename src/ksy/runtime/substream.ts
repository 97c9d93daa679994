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
import { toSize } from "../../internal/parts/determinant.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { wholeBytes } from "../../internal/tree/extent.js"
import { define, type Node, nodeOf, type Read } from "../../internal/tree/Node.js"
import { contentLength, type Framing, scan } from "./framing.js"
import type { Process } from "./process.js"
import { originals, runProcess } from "./processed.js"
import { emitEvaluate, through } from "./refs.js"
import { evaluate, state } from "./scope.js"
import { InputStream } from "./Stream.js"
import { substreamWriter } from "./write/writeSubstream.js"

/** The size, unless it is the rest or found by the terminator. */
const givenSize = ({ size }: Framing, position: number): number | undefined =>
  typeof size === "function" ? toSize(evaluate(size, position)) : typeof size === "number" ? size : undefined

const inOwnStream =
  (read: Read): Read =>
  (r) => {
    const outer = state.io
    const io = (state.io = new InputStream(r, r.position, r.end, undefined))
    try {
      const value = read(r)
      io.at = r.position
      return value
    } finally {
      state.io = outer
    }
  }

/** Emits the read of a substream that is neither trimmed nor processed, from a byte boundary. */
const emitWhole = (g: ReadEmitter, { size }: Framing, inner: Node): string => {
  const live = g.constant(state)
  let length = `${size}`
  if (typeof size === "function") length = g.attempt(g.apply(toSize, emitEvaluate(g, size)))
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
    g.line(`${result} = ${value}; ${io}.at = ${positionOf(g)}; i = end } finally { ${live}.io = ${outer} }`)
    g.phase = 0
    return result
  })
}

const readProcessed = (r: Reader, read: Read, process: Process, length: number): unknown => {
  const { position } = r
  const stored = spanOf(r, r.index, r.bit, length)
  const tooLong = (): unknown => overExpansion(r, "processes")
  const plain = expand(r, stored, "processes", (maxLength) =>
    runProcess(() => process.decode(stored, { maxLength }), tooLong)
  )
  const value = readTransformed(r, read, plain, position, false)
  if (typeof value === "object" && value !== null) originals.set(value, stored)
  return value
}

/**
 * Gives a codec a stream of its own: bytes that a size or a terminator marks off, less their padding and after their
 * process. The codec need not read them all.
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
  const framing: Framing = { ...given, size: given.size ?? (given.terminator === undefined ? "rest" : undefined) }
  const { size, process } = framing
  const trims = framing.terminator !== undefined || framing.padRight !== undefined
  return define({
    ...through(inner),
    shape: { kind: "Enclosed", inner, transformed: process !== undefined },
    extent: typeof size === "number" ? wholeBytes(size, size) : wholeBytes(0, Infinity),
    takesRest: size === "rest" ? "sometimes" : "never",
    reader: (engine) => {
      const read = inOwnStream(engine.reader(inner, process && { part: "content" }))
      const readRegion = regionReader(inner, read, false)
      return (r) => {
        let length: number
        let passed = 0
        if (size === undefined) [length, passed] = scan(r, framing)
        else r.need((length = givenSize(framing, r.position) ?? restLength(r)) * 8)
        const after = r.position + (length + passed) * 8
        if (size !== undefined && trims) length = contentLength(spanOf(r, r.index, r.bit, length), framing)
        if (state.io !== undefined) state.io.at = after
        const value =
          process === undefined ? readRegion(r, length) : readProcessed(r, read, evaluate(process, after), length)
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
    writer: (engine) => substreamWriter(framing, (position) => givenSize(framing, position), engine.writer(inner))
  })
}
