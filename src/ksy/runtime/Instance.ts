import { fromDeeper, tooDeep } from "../../internal/build/nested.js"
import { DecodeError } from "../../internal/failure/errors.js"
import { invalid, isFailure, type Key, toDecodeError, trace } from "../../internal/failure/Failure.js"
import { overLimit } from "../../internal/failure/limits.js"
import { toSize } from "../../internal/build/determinant.js"
import type { Node } from "../../internal/tree/Node.js"
import { type Expression, fromExpression, type LiveScope, type Run, state } from "./scope.js"
import type { Io, Stream } from "./Stream.js"

export interface Whereabouts {
  readonly if?: Expression<boolean> | undefined
  readonly io?: Expression<Io> | undefined
  readonly pos?: Expression<number | bigint> | number | undefined
}

/** An instance as its type declares it. It has a `target` to read, or a `value` to work out. */
export interface Declared extends Whereabouts {
  readonly target?: Node | undefined
  readonly value?: Expression<unknown> | undefined
}

const WAITING = 0
const BUSY = 1
const SETTLED = 2

/** An instance of one struct, worked out at the first `get` and kept. */
export abstract class Instance {
  #status = WAITING
  #result: unknown = undefined
  #seen = false
  readonly #scope: LiveScope

  constructor(scope: LiveScope) {
    this.#scope = scope
  }

  protected abstract work(scope: LiveScope): unknown

  get scope(): LiveScope {
    return this.#scope
  }

  /** Whether the user has had the value, and so may have changed it. */
  get seen(): boolean {
    return this.#seen
  }

  /** The value, if it has been worked out. */
  get known(): unknown {
    return this.#result
  }

  get(): unknown {
    const scope = this.#scope
    const { run } = scope
    if (run.done && state.encoding === 0) this.#seen = true
    if (this.#status === SETTLED) return this.#result
    if (this.#status === BUSY) throw invalid("an instance depends on itself")
    const { scope: outer, io } = state
    const { cursor } = run
    this.#status = BUSY
    state.scope = scope
    cursor.depth++
    try {
      if (cursor.depth > cursor.limits.maxDepth) throw tooDeep(cursor)
      this.#result = this.work(scope)
      this.#status = SETTLED
      return this.#result
    } catch (thrown) {
      this.#status = WAITING
      const failure = fromDeeper(thrown, cursor.depth)
      if (!isFailure(failure) || outer?.run === run || run.session !== undefined) throw failure
      throw toDecodeError(trace(failure, pathTo(run.value, this), scope.io.start))
    } finally {
      cursor.depth--
      state.scope = outer
      state.io = io
    }
  }

  /** The value, or why there is none. Encoding takes either. */
  toJSON(): unknown {
    try {
      return this.get()
    } catch (thrown) {
      if (thrown instanceof DecodeError && thrown.reason._tag !== "LimitExceeded")
        return { _unreadable: thrown.message }
      throw thrown
    }
  }
}

const isLink = (value: unknown): boolean =>
  Array.isArray(value) ? value.some(isLink) : typeof value === "object" && !ArrayBuffer.isView(value)

export class ValueInstance extends Instance {
  readonly #value: Expression<unknown>

  constructor(scope: LiveScope, value: Expression<unknown>) {
    super(scope)
    this.#value = value
  }

  protected work(scope: LiveScope): unknown {
    return run(this.#value, scope)
  }

  /** A struct or a stream is only another way to something that is there already, and may lead in a circle. */
  override toJSON(): unknown {
    const shown = super.toJSON()
    return isLink(this.known) ? undefined : shown
  }
}

export const run = <A>(expression: Expression<A>, scope: LiveScope): A => {
  try {
    return expression(scope as never)
  } catch (thrown) {
    throw fromExpression(thrown)
  }
}

export const streamOf = ({ io }: Whereabouts, scope: LiveScope): Stream =>
  io === undefined ? scope.io : (run(io, scope) as Stream)

export const offsetOf = ({ pos }: Whereabouts, scope: LiveScope, stream: Stream): number | bigint =>
  pos === undefined ? stream.pos : typeof pos === "number" ? pos : run(pos, scope)

export const positionOf = (stream: Stream, offset: number | bigint): number =>
  stream.start + toSize(offset, "a position") * 8

/** Formats that nest in slots, as RIFF does, go over their input once for each level. */
const FREE_PASSES = 16

/** Counts what an instance has taken, so that many of them cannot take the same bytes without end. */
export const charge = (scope: LiveScope, bytes: number, inputBytes: number): void => {
  const { run: current } = scope
  const { cursor } = current
  if (scope.depth >= cursor.limits.maxDepth) throw tooDeep(cursor)
  current.spent += Math.max(bytes, 8)
  if (current.spent <= cursor.limits.maxRereadBytes + FREE_PASSES * inputBytes) return
  throw overLimit(cursor.limits, "maxRereadBytes", "bytes read again through instances")
}

interface Step {
  readonly value: unknown
  readonly key: Key
  readonly from: Step | undefined
}

export const pathOf = (last: Step): Array<Key> => {
  const keys: Array<Key> = []
  for (let step = last; step.from !== undefined; step = step.from) keys.push(step.key)
  return keys.reverse()
}

/** Every instance below `value`, the nearest first. It goes into those that have been worked out by then. */
export function* instancesIn(value: Run["value"]): Generator<readonly [Instance, Step]> {
  const steps: Array<Step> = [{ value, key: "", from: undefined }]
  const met = new Set<unknown>()
  for (const step of steps) {
    let holder = step.value
    if (holder instanceof Instance) {
      yield [holder, step]
      holder = holder instanceof ValueInstance ? undefined : holder.known
    }
    if (typeof holder !== "object" || holder === null || ArrayBuffer.isView(holder) || met.has(holder)) continue
    met.add(holder)
    for (const [key, member] of Array.isArray(holder) ? holder.entries() : Object.entries(holder)) {
      if (typeof member === "object") steps.push({ value: member, key, from: step })
    }
  }
}

/** Paths are looked for only on failure, so that reading does not pay for them. */
export const pathTo = (value: Run["value"], wanted: Instance): Array<Key> => {
  let steps = paths.get(value)
  // One search serves all the failures that it has passed.
  if (!steps?.has(wanted)) paths.set(value, (steps = new Map(instancesIn(value))))
  return steps.has(wanted) ? pathOf(steps.get(wanted)!) : []
}

const paths = /* @__PURE__ */ new WeakMap<object, Map<Instance, Step>>()
