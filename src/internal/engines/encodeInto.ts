import { isBytes } from "../cursor/bits.js"
import { Writer } from "../cursor/Writer.js"
import { writeScope } from "../cursor/writeScope.js"
import { Failure } from "../failure/Failure.js"
import { mistake, requireInteger } from "../failure/mistakes.js"
import { show } from "../failure/show.js"
import type { Engine, Node } from "../tree/Node.js"
import { canCompile, link } from "./compile.js"
import { copyScratch, type Finish, fixedLength, makeWriting, throwEncodeError } from "./encoders.js"
import { emitFill } from "./entry.js"
import { interpreter } from "./interpreter.js"
import type { RunOptions } from "./runners.js"
import { CALL_WORK, engineFor, hasEarnedCompiling } from "./tiering.js"

type Into = (value: unknown, buffer: Uint8Array, offset?: number) => unknown

/** Writes the value again in just `room` bytes, so that the failure names the field that does not fit. */
const overflow = (node: Node, value: unknown, { position, limits }: Writer, room: number): never => {
  const tight = new Writer(new Uint8Array(room), limits)
  tight.fixed = true
  writeScope(tight, interpreter.writer(node), value, "nothing")
  throw new Failure({ _tag: "BufferFull", needed: position, available: room * 8 })
}

const copyInto =
  (node: Node): Finish =>
  (w, value, buffer, offset = 0) => {
    if (!isBytes(buffer)) throw mistake("encodeInto", `the buffer must be a Uint8Array, but is ${show(buffer)}`)
    if (!Number.isInteger(offset) || offset < 0 || offset > buffer.length)
      requireInteger("encodeInto", "the offset", offset, 0, buffer.length)
    const length = w.bit === 0 ? w.index : w.index + 1
    if (length > buffer.length - offset) overflow(node, value, w, buffer.length - offset)
    if (length > 0) copyScratch(w.bytes, length, buffer, offset)
    return length
  }

/** Up to this size, the work around a write would cost more than the write. */
export const SMALL_RECORD = 64

/** Fills an array of its own and copies that. While it is taken, by a callback or after a failure, another is made. */
export const compileRecord = (node: Node, engine: Engine, length: number, general: Into): Into | undefined => {
  const kept = { idle: undefined }
  const g = emitFill(node, engine, throwEncodeError, (to) => {
    const idle = `${to.constant(kept)}.idle`
    return `${idle} ?? new ${to.constant(Uint8Array)}(${length}); ${idle} = undefined`
  })
  if (g === undefined) return undefined
  const fits = `buffer instanceof ${g.constant(Uint8Array)} && typeof at === "number" && at >>> 0 === at && at + ${length} <= buffer.length`
  const check = `if (!(${fits})) return ${g.apply(general, "value", "buffer", "at")}`
  const copy = Array.from({ length }, (_, k) => `buffer[at + ${k}] = u[${k}]\n`).join("")
  return link(
    g,
    `(value, buffer, at = 0) {\n${check}\n${g.body(`${copy}${g.constant(kept)}.idle = u; return ${length}`)}\n}`
  )
}

export const makeEncoderInto = (node: Node, options: RunOptions): Into => {
  const { compile } = options
  const general: Into = makeWriting(node, options, throwEncodeError, copyInto(node))
  const length = fixedLength(node) ?? Infinity
  if (length > SMALL_RECORD || compile === false) return general
  const fastest = (): Into => (canCompile() && compileRecord(node, engineFor(compile), length, general)) || general
  let run = compile ? fastest() : undefined
  let work = 0
  return (value, buffer, offset) => {
    if (run === undefined && hasEarnedCompiling((work += CALL_WORK + length))) run = fastest()
    return (run ?? general)(value, buffer, offset)
  }
}
