import { ReaderMark } from "../../internal/cursor/marks.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { requireIntact } from "../../internal/cursor/reading.js"
import { spentOf } from "../../internal/cursor/Spent.js"
import { DecodeError } from "../../internal/failure/errors.js"
import { invalid, locate } from "../../internal/failure/Failure.js"
import { showPath } from "../../internal/failure/show.js"
import type { Engine, Read } from "../../internal/tree/Node.js"
import { type Instance, instancesIn, pathOf, type Source, type Way } from "./Instance.js"
import { type LiveScope, type Run, run, state } from "./scope.js"
import type { InputStream } from "./Stream.js"
import { charge, type Declared, offsetOf, positionOf, streamOf } from "./whereabouts.js"

/** Reads in the source's stream, and leaves the reader and the stream where they were. */
const readAt = (r: Reader, read: Read, source: Source): unknown => {
  const { stream, from } = source
  const { at } = stream
  const { io } = state
  const { resume } = r
  const outer = new ReaderMark(r)
  requireIntact(stream.bytes, stream.length)
  state.io = stream
  r.bytes = stream.bytes
  r.base = stream.base
  r.index = (from - stream.base) / 8
  r.end = stream.endIndex
  r.origin = stream.start
  r.bit = r.reserved = 0
  r.lsb = r.open = false
  r.resume = undefined
  try {
    const value = read(r)
    source.to = r.position
    return value
  } catch (thrown) {
    throw locate(thrown, from)
  } finally {
    stream.at = at
    state.io = io
    outer.restore(r)
    r.resume = resume
  }
}

/** The way of the instances that are read from a stream. */
export class Target implements Way {
  readonly kind = "read"
  private read: Read | undefined = undefined

  constructor(
    readonly declared: Declared,
    private readonly build: () => Read
  ) {}

  work(scope: LiveScope, instance: Instance): unknown {
    const { self } = scope
    const { found } = scope.run
    const { keeper } = state
    scope.self = scope.asRead ?? self
    scope.run.found = []
    state.keeper = scope.keeper
    try {
      return this.readFor(scope, instance)
    } finally {
      scope.self = self
      scope.run.found = found
      state.keeper = keeper
    }
  }

  private readFor(scope: LiveScope, instance: Instance): unknown {
    const { declared } = this
    if (declared.if !== undefined && !run(declared.if, scope)) return undefined
    const stream = streamOf(declared, scope) as InputStream
    const from = positionOf(stream, offsetOf(declared, scope, stream))
    if (from > stream.end || from < stream.base) {
      throw invalid(`the position ${(from - stream.start) / 8} is outside its stream of ${stream.size} bytes`)
    }
    const source = { stream, from, to: from, found: scope.run.found }
    const r = scope.run.cursor as Reader
    const value = readAt(r, (this.read ??= this.build()), source)
    instance.source = source
    charge(scope, Math.ceil((source.to - from) / 8), (scope.run.io as InputStream).endIndex + spentOf(r).tunnelBytes)
    return value
  }
}

/** Reads every target that can be read, so that the inspector shows it under its path. */
export const showTargets = ({ value, cursor, io, found }: Run, engine: Engine): void => {
  const shown = new Map<Declared, Set<number>>()
  const { scope: outer, keeper } = state
  const met = new Set<unknown>()
  for (const [instance, step] of instancesIn(value, met)) {
    if (!(instance.way instanceof Target)) continue
    const { declared } = instance.way
    try {
      state.scope = undefined
      instance.get()
      const { source } = instance
      const starts = shown.get(declared) ?? shown.set(declared, new Set()).get(declared)!
      if (source?.stream.bytes !== (io as InputStream).bytes || source.to === source.from) continue
      if (starts.has(source.from)) {
        met.add(instance.known)
        continue
      }
      starts.add(source.from)
      state.scope = instance.scope
      // What this second read finds is of no value that the user has.
      state.keeper = undefined
      instance.scope.run.found = []
      readAt(cursor as Reader, engine.reader(declared.target!, { field: showPath(pathOf(step)) }), { ...source })
    } catch (thrown) {
      if (!(thrown instanceof DecodeError)) throw thrown
      if (thrown.reason._tag === "LimitExceeded") return
    } finally {
      state.scope = outer
      state.keeper = keeper
      instance.scope.run.found = found
    }
  }
}
