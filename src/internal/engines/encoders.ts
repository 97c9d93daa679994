import { allocate, Writer } from "../cursor/Writer.js"
import { isFailure, toEncodeError } from "../failure/Failure.js"
import { type ResolvedLimits, resolveLimits } from "../failure/limits.js"
import { isFixed } from "../tree/extent.js"
import type { Kit } from "../tree/Kit.js"
import type { Node } from "../tree/Node.js"
import { compileFixedEncoder, type Outcome, type Runner } from "./entry.js"
import { type RunOptions, tieredRunner } from "./runners.js"
import { engineFor } from "./tiering.js"

// Encoders write into one scratch buffer, where they may go past their end, and copy out what counts.

export const throwEncodeError: Outcome = {
  succeed: undefined,
  fail: (failure) => {
    throw toEncodeError(failure)
  }
}

/** The largest scratch buffer that is kept between calls. */
const KEEP_BYTES = 1_048_576

/** Taken for the length of an encode, so that a callback that encodes gets a writer of its own. */
let idleWriter: Writer | undefined

export const takeWriter = (limits: ResolvedLimits): Writer => {
  const w = idleWriter ?? new Writer(new Uint8Array(1024), limits)
  idleWriter = undefined
  w.limits = limits
  return w
}

export const giveBack = (w: Writer): void => {
  w.index = w.bit = w.base = w.high = 0
  w.lsb = w.overwriting = false
  w.notes = undefined
  if (w.bytes.length <= KEEP_BYTES && (w.spare?.length ?? 0) <= KEEP_BYTES) idleWriter = w
}

/** Takes a runner's result from the writer. It also gets the runner's arguments, and may throw a `Failure`. */
export type Finish = (w: Writer, value: unknown, buffer: Uint8Array, offset: number) => unknown

export const makeWriting = (node: Node, options: RunOptions, outcome: Outcome, finish: Finish): Runner => {
  const limits = resolveLimits(options.limits)
  const write = engineFor(options.compile).writer(node)
  const { writeScope } = node
  return (value, buffer?: unknown, offset?: unknown) => {
    const w = takeWriter(limits)
    let result: unknown
    try {
      if (writeScope === undefined) write(w, value)
      else writeScope(w, write, value, "nothing")
      result = finish(w, value, buffer as Uint8Array, offset as number)
    } catch (thrown) {
      if (isFailure(thrown)) return outcome.fail(thrown)
      throw thrown
    } finally {
      giveBack(w)
    }
    return outcome.succeed === undefined ? result : outcome.succeed(result)
  }
}

/** Up to this many bytes, a loop is faster than a call into the runtime. */
const SHORT_COPY = 32

/** To make a view costs more than to copy a packet, so one of each length up to this is kept. */
const KEPT_VIEWS = 2048

let views: Array<Uint8Array | undefined> = []
let viewed: Uint8Array | undefined

/** Copies the first `length` bytes of a scratch buffer. */
export const copyScratch = (scratch: Uint8Array, length: number, target: Uint8Array, offset: number): void => {
  if (length <= SHORT_COPY) {
    for (let k = 0; k < length; k++) target[offset + k] = scratch[k]
  } else if (length > KEPT_VIEWS || scratch.length > KEEP_BYTES) {
    target.set(scratch.subarray(0, length), offset)
  } else {
    if (scratch !== viewed) [views, viewed] = [new Array(KEPT_VIEWS + 1), scratch]
    target.set((views[length] ??= scratch.subarray(0, length)), offset)
  }
}

const copyOut: Finish = ({ bytes, index, bit }) => {
  const length = bit === 0 ? index : index + 1
  const copy = allocate(length)
  copyScratch(bytes, length, copy, 0)
  return copy
}

/** The length of the output in bytes, where it is always the same and the codec compiles. */
export const fixedLength = (node: Node): number | undefined => {
  // A bit order for the whole output adds only the padding of the last byte.
  const extent = node.shape.kind === "Order" ? node.shape.inner : node
  return node.spec.emitWrite !== undefined && isFixed(extent) ? Math.ceil(extent.min / 8) : undefined
}

export interface EncoderKit extends Kit {
  /** With `bytes` that may be huge: see `huge.ts`. */
  readonly makeWriting?: typeof makeWriting
}

export const makeEncoder = (node: Node, options: RunOptions, outcome: Outcome): Runner => {
  const general = ((node.kit as EncoderKit).makeWriting ?? makeWriting)(node, options, outcome, copyOut)
  const length = fixedLength(node)
  if (length === undefined) return general
  return tieredRunner(
    node,
    options.compile,
    general,
    () => length,
    () => compileFixedEncoder(node, engineFor(options.compile), outcome, length)
  )
}
