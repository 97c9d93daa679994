import { DecodeError } from "../../../internal/failure/errors.js"
import { Failure } from "../../../internal/failure/Failure.js"
import type { Instance, Source } from "../Instance.js"
import { type Run, state } from "../scope.js"
import type { InputStream } from "../Stream.js"
import type { Declared } from "../whereabouts.js"
import type { Leftover, Tail } from "./Unread.js"

/** Where the instances of a decoded value lie, also those that have since been replaced. */
interface Survey {
  readonly claims: Map<InputStream, Array<Source>>
  /** By their first bit. */
  readonly sources: Map<Declared, Map<number, Source>>
}

const surveys = /* @__PURE__ */ new WeakMap<Run, Survey>()

const sourceOf = (instance: Instance): Source | undefined => {
  try {
    instance.get()
  } catch (thrown) {
    if (!(thrown instanceof DecodeError)) throw thrown
    if (thrown.reason._tag === "LimitExceeded") throw new Failure(thrown.reason)
  }
  return instance.source
}

const entryOf = <K, V>(map: Map<K, V>, key: K, make: () => V): V => map.get(key) ?? map.set(key, make()).get(key)!

const take = (run: Run): Survey => {
  const { claims, sources }: Survey = { claims: new Map(), sources: new Map() }
  const scopes = [...run.found]
  for (const scope of scopes) {
    for (const [key, declared] of scope.targets!) {
      const source = sourceOf(scope.asRead![key] as Instance)
      if (source === undefined) continue
      const { stream, from, to } = source
      // What goes into a process is finished before an instance from outside could be written into it.
      const isLate = declared.io !== undefined && stream.bytes !== (run.io as InputStream).bytes
      if (to > from && !isLate) entryOf(claims, stream, () => []).push(source)
      const alike = entryOf(sources, declared, () => new Map<number, Source>())
      const earlier = alike.get(from)
      // The same target again may lead round in a circle.
      if (to > from && earlier?.to === to && earlier.stream.bytes === stream.bytes) continue
      alike.set(from, source)
      for (const inner of source.found) scopes.push(inner)
    }
  }
  return { claims, sources }
}

export const surveyOf = (run: Run): Survey =>
  entryOf(surveys as Map<Run, Survey>, run, () => {
    const { scope } = state
    state.scope = undefined
    state.encoding++
    try {
      return take(run)
    } finally {
      state.encoding--
      state.scope = scope
    }
  })

/** The parts of a region's tail that no instance reads. */
export const gapsIn = ({ bytes, offset, stream, run }: Tail): Array<Leftover> => {
  const claims = run?.hasTargets ? surveyOf(run).claims.get(stream) : undefined
  const indexOf = (position: number): number => Math.ceil((position - stream.start) / 8) - offset
  const spans = (claims ?? [])
    .map(({ from, to }) => [indexOf(from), indexOf(to)])
    .filter(([, end]) => end > 0)
    .sort((a, b) => a[0] - b[0])
  if (spans.length === 0) return [{ bytes }]
  const gaps: Array<Leftover> = []
  let next = 0
  for (const [start, end] of spans) {
    if (start > next) gaps.push({ offset: offset + next, bytes: bytes.subarray(next, start) })
    next = Math.max(next, end)
  }
  // Even with no bytes, it tells the size of the region to a position that counts from its end.
  if (next < bytes.length || gaps.length > 0)
    gaps.push({ offset: offset + next, atEnd: true, bytes: bytes.subarray(next) })
  return gaps
}
