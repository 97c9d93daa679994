import { isBytes } from "../cursor/bits.js"
import { Writer } from "../cursor/Writer.js"
import { Failure } from "../failure/Failure.js"
import { mistake, requireInteger } from "../failure/mistakes.js"
import { show } from "../failure/show.js"
import { writeScope } from "../layout/scope.js"
import type { Node } from "../tree/Node.js"
import { copyScratch, type Finish } from "./encoders.js"
import { interpreter } from "./interpreter.js"

/** Writes the value again in just `room` bytes, so that the failure names the field that does not fit. */
const overflow = (node: Node, value: unknown, { position, limits }: Writer, room: number): never => {
  const tight = new Writer(new Uint8Array(room), limits)
  tight.fixed = true
  writeScope(tight, interpreter.writer(node), value, true)
  throw new Failure({ _tag: "BufferFull", needed: position, available: room * 8 })
}

/** Ends `encodeInto`. */
export const copyInto =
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
