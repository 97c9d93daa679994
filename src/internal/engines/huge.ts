import { allocate, Writer } from "../cursor/Writer.js"
import { writeScope } from "../cursor/writeScope.js"
import { isFailure } from "../failure/Failure.js"
import { type ResolvedLimits, resolveLimits } from "../failure/limits.js"
import { unfold } from "../tree/below.js"
import type { Node } from "../tree/Node.js"
import { type EncoderKit, makeWriting } from "./encoders.js"
import { interpreter } from "./interpreter.js"

// A scratch buffer grows by copying, and is copied out. For a huge `bytes` field that is two copies too many. So the encode
// that meets one starts again: a dry run finds the length, and the value is written into a buffer of just that.

export const HUGE_BYTES = 67_108_864

/** It is no `Failure`, so nothing takes it for a refusal of the value. */
class Huge {}

/** Whether the running encode wants to hear of a huge field, or has. */
let watch: "off" | "on" | "met" = "off"

export const meetHuge = (): void => {
  if (watch === "off") return
  watch = "met"
  throw new Huge()
}

/** Its buffer drops huge writes. Memory that is never written to costs nothing. */
class DryWriter extends Writer {
  /** Content has moved to let its prefix in, which takes a few bytes past the end. */
  hasMoved = false
  /** How many bytes there were before the first huge field. */
  private head = Infinity

  override room(bits: number): void {
    const needed = this.index + Math.ceil((this.bit + bits) / 8)
    if (needed <= this.bytes.length || bits < HUGE_BYTES * 8) return super.room(bits)
    const bytes = allocate(needed + 4 * HUGE_BYTES)
    bytes.set(this.bytes.subarray(0, (this.head = Math.min(this.head, this.index + 1))))
    const { set, copyWithin } = Uint8Array.prototype
    bytes.set = (source, at) => (source.length < HUGE_BYTES ? set.call(bytes, source, at) : undefined)
    bytes.copyWithin = (target, start, end = bytes.length) =>
      end - start < HUGE_BYTES ? copyWithin.call(bytes, target, start, end) : ((this.hasMoved = true), bytes)
    this.bytes = bytes
  }
}

const hasTunnel = ({ shape, spec }: Node): boolean =>
  (shape.kind === "Enclosed" && shape.transformed) || (spec.children ?? []).some(hasTunnel)

/** A pointer's target and a tunnel's content are written apart, where a dry run would cost as much as a real one. */
const writesInPlace = (node: Node): boolean =>
  (unfold(node) ?? [node]).every((part) => !part.defers && !hasTunnel(part))

/** The output, or `undefined` if the usual way must decide: a dry run can fail where a real one does not. */
const encodeExactly = (node: Node, value: unknown, limits: ResolvedLimits): Uint8Array | undefined => {
  const lengthIn = (w: Writer): number => (
    writeScope(w, interpreter.writer(node), value, "nothing"),
    Math.ceil(w.position / 8)
  )
  try {
    const dry = new DryWriter(new Uint8Array(1024), limits)
    const w = new Writer(allocate(lengthIn(dry) + (dry.hasMoved ? 4096 : 0)), limits)
    const length = lengthIn(w)
    return length === w.bytes.length ? w.bytes : w.bytes.slice(0, length)
  } catch (thrown) {
    if (isFailure(thrown)) return undefined
    throw thrown
  }
}

const watching: typeof makeWriting = (node, options, outcome, finish) => {
  const usual = makeWriting(node, options, outcome, finish)
  const again = (value: unknown): unknown => {
    const bytes = node.once(writesInPlace, () => writesInPlace(node))
      ? encodeExactly(node, value, resolveLimits(options.limits))
      : undefined
    return bytes === undefined ? usual(value) : (outcome.succeed?.(bytes) ?? bytes)
  }
  return (value) => {
    const outer = watch
    watch = "on"
    try {
      try {
        const result = usual(value)
        // A function of the user's may have caught what was thrown.
        if (watch === "on") return result
      } catch (thrown) {
        if (watch === "on") throw thrown
      }
      watch = "off"
      return again(value)
    } finally {
      watch = outer
    }
  }
}

export const hugeKit: EncoderKit = { makeWriting: watching }
