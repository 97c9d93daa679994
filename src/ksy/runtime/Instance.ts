import { fromDeeper, tooDeep } from "../../internal/parts/nested.js"
import { DecodeError } from "../../internal/failure/errors.js"
import { invalid, isFailure, type Key, toDecodeError, trace } from "../../internal/failure/Failure.js"
import { fromExpression, type LiveScope, type Members, state } from "./scope.js"
import type { InputStream } from "./Stream.js"

/** How an instance comes by its value: from an expression, from the input, or by being written. */
export interface Way {
  readonly kind: "value" | "read" | "write"
  work(scope: LiveScope, instance: Instance): unknown
}

/** The bits that an instance was read from. */
export interface Source {
  readonly stream: InputStream
  readonly from: number
  to: number
  /** The structs in it that have targets of their own. */
  readonly found: Array<LiveScope>
}

const WAITING = 0
const BUSY = 1
const SETTLED = 2
/** The user has had the value, and so may have changed it. */
const SEEN = 3

/** An instance of one struct, worked out at the first `get` and kept. It has no subclasses, as they are slow to make. */
export class Instance {
  #status = WAITING
  #result: unknown
  #source: Source | undefined
  readonly #scope: LiveScope
  readonly #way: Way

  constructor(scope: LiveScope, way: Way) {
    this.#scope = scope
    this.#way = way
  }

  get scope(): LiveScope {
    return this.#scope
  }

  get way(): Way {
    return this.#way
  }

  get source(): Source | undefined {
    return this.#source
  }

  set source(source: Source | undefined) {
    this.#source = source
  }

  get isSeen(): boolean {
    return this.#status === SEEN
  }

  /** The value, if it has been worked out. */
  get known(): unknown {
    return this.#result
  }

  get(): unknown {
    if (this.#status === SEEN) return this.#result
    if (this.#status !== SETTLED) this.#settle()
    if (this.#scope.run.done && state.encoding === 0) this.#status = SEEN
    return this.#result
  }

  /** Makes it count as read by the user, who may have changed its value. */
  see(): void {
    this.get()
    this.#status = SEEN
  }

  #settle(): void {
    if (this.#status === BUSY) throw invalid("an instance depends on itself")
    const scope = this.#scope
    const { cursor } = scope.run
    const outer = state.scope
    const { depth } = cursor
    this.#status = BUSY
    state.scope = scope
    cursor.depth = depth + 1
    try {
      if (depth >= cursor.limits.maxDepth) throw tooDeep(cursor)
      this.#result = this.#way.work(scope, this)
      this.#status = SETTLED
    } catch (thrown) {
      this.#status = WAITING
      const failure = fromDeeper(this.#way.kind === "value" ? fromExpression(thrown) : thrown, depth)
      if (!isFailure(failure) || outer?.run === scope.run || scope.run.session !== undefined) throw failure
      throw toDecodeError(trace(failure, pathTo(scope.run.value, this), scope.io.start))
    } finally {
      cursor.depth = depth
      state.scope = outer
    }
  }

  /** The value, or why there is none. Encoding takes either. What would lead in a circle is left out. */
  toJSON(): unknown {
    try {
      const value = this.get()
      return (this.#way.kind === "value" ? isLink(value) : liesInItself(this)) ? undefined : value
    } catch (thrown) {
      if (!(thrown instanceof DecodeError) || thrown.reason._tag === "LimitExceeded") throw thrown
      return { _unreadable: thrown.message }
    }
  }
}

/** In a value instance, a struct or a stream is only another way to something that is there already. */
const isLink = (value: unknown): boolean =>
  Array.isArray(value) ? value.some(isLink) : typeof value === "object" && !ArrayBuffer.isView(value)

/** The instance that each struct was shown as the target of. */
const holders = /* @__PURE__ */ new WeakMap<object, Instance>()

/** Whether its target is one that it is part of, as a directory is for its entry ".". */
const liesInItself = (instance: Instance): boolean => {
  const { source, way, known } = instance
  if (source === undefined) return false
  for (let scope: LiveScope | undefined = instance.scope; scope !== undefined; scope = scope.outer) {
    const holder = holders.get(scope.self)
    if (holder?.way === way && holder.source!.from === source.from && source.to > source.from) return true
  }
  for (const item of [known].flat()) if (typeof item === "object") holders.set(item!, instance)
  return false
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

/** Every instance below `value`, the nearest first. It goes into those that have been worked out by then, unless `met` has their value. */
export function* instancesIn(value: Members, met: Set<unknown> = new Set()): Generator<readonly [Instance, Step]> {
  const steps: Array<Step> = [{ value, key: "", from: undefined }]
  for (const step of steps) {
    let holder = step.value
    if (holder instanceof Instance) {
      yield [holder, step]
      holder = holder.way.kind === "value" ? undefined : holder.known
    }
    if (typeof holder !== "object" || holder === null || ArrayBuffer.isView(holder) || met.has(holder)) continue
    met.add(holder)
    for (const [key, member] of Array.isArray(holder) ? holder.entries() : Object.entries(holder)) {
      if (typeof member === "object") steps.push({ value: member, key, from: step })
    }
  }
}

const paths = /* @__PURE__ */ new WeakMap<object, Map<Instance, Step>>()

/** Paths are looked for only on failure, so that reading does not pay for them. */
export const pathTo = (value: Members, wanted: Instance): Array<Key> => {
  let steps = paths.get(value)
  // One search serves all the failures that it has passed.
  if (!steps?.has(wanted)) paths.set(value, (steps = new Map(instancesIn(value))))
  return steps.has(wanted) ? pathOf(steps.get(wanted)!) : []
}
