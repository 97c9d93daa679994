import type { Reader, Resume } from "../../internal/cursor/Reader.js"
import { spanOf } from "../../internal/cursor/reading.js"
import { ownReader } from "../../internal/engines/compile.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { trace } from "../../internal/failure/Failure.js"
import { readApart } from "../../internal/layout/regions.js"
import { positionOf } from "../../internal/parts/control.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { type Engine, type Node, nodeOf, type Read } from "../../internal/tree/Node.js"
import { bool } from "../../primitives/bool.js"
import { Instance, type Way } from "./Instance.js"
import { blank, check, enter, keepAsRead, type Layout, needsChecks } from "./layout.js"
import { LiveScope, type Members, type Run, state } from "./scope.js"
import { InputStream, type Stream } from "./Stream.js"
import { showTargets, Target } from "./Target.js"

/** What the outermost struct puts back when it ends. */
interface Reading extends Run {
  readonly io: InputStream
  readonly before: readonly [LiveScope | undefined, Stream | undefined, Resume | undefined]
}

const open = (layout: Layout, r: Reader, self: Members): LiveScope => {
  const outer = state.scope
  if (outer !== undefined && outer.run.cursor === r) return enter(layout, self, outer.run, outer)
  const io = new InputStream(r, r.anchor, r.end, r.open ? r : undefined)
  const before = [outer, state.io, r.resume] as const
  const reading: Reading = {
    cursor: r,
    value: self,
    io,
    session: undefined,
    done: false,
    hasTargets: false,
    spent: 0,
    found: [],
    before
  }
  // Fields that were kept from an earlier try would see that try's parents.
  r.resume = undefined
  state.io = io
  return enter(layout, self, reading, undefined)
}

const finish = ({ run }: LiveScope, position: number): void => {
  run.io.at = position
  if (run.hasTargets) (run as Reading).io.needAll()
}

const close = ({ outer, run }: LiveScope): void => {
  state.scope = outer
  if (outer !== undefined) return
  run.done = true
  ;[state.scope, state.io, (run.cursor as Reader).resume] = (run as Reading).before
}

const probe = /* @__PURE__ */ nodeOf(bool, "Ksy.struct")

/** Whether the engine notes where each field lies. */
const isRecording = (engine: Engine): boolean =>
  engine.observes === true && engine.reader(probe, { field: "" }) !== engine.reader(probe)

/** Instances are read at any time and cannot wait, so a source has to give their whole region first. */
const inLoadedRegion = (r: Reader, read: Read): unknown => {
  const first = Math.floor((r.anchor - r.base) / 8)
  const bytes = spanOf(r, first, 0, r.end - first)
  const start = r.position
  let end = start
  const value = readApart(
    r,
    () => {
      r.seek(start)
      const result = read(r)
      end = r.position
      return result
    },
    bytes,
    0,
    bytes.length,
    r.anchor,
    false
  )
  r.seek(end)
  return value
}

const waysOf = ({ instances }: Layout, readerOf: (target: Node) => () => Read): Array<Way> =>
  instances.map(([, declared]): Way => {
    const { value, target } = declared
    return value === undefined ? new Target(declared, readerOf(target!)) : { kind: "value", work: value as never }
  })

/** Runs `body` in a scope of its own, which starts a run if it is the outermost. */
export const readInRun = (
  layout: Layout,
  own: Node,
  engine: Engine,
  body: (r: Reader, scope: LiveScope) => unknown
): Read => {
  const records = isRecording(engine)
  const read: Read = (r) => {
    if (r.end > r.bytes.length && own.mayDefer) return inLoadedRegion(r, read)
    const scope = open(layout, r, blank(layout))
    try {
      const value = body(r, scope)
      if (scope.outer !== undefined) return value
      finish(scope, r.position)
      if (records) showTargets(scope.run, engine)
      return value
    } finally {
      close(scope)
    }
  }
  return read
}

export const structReader = (layout: Layout, own: Node, engine: Engine): Read => {
  const { seq, instances } = layout
  const reads = seq.map(([key, node]) => engine.reader(node, { field: key }))
  // The inspector shows targets after the fields, and not where an expression happens to need them.
  const targetEngine = isRecording(engine) ? interpreter : engine
  const ways = waysOf(layout, (target) => () => targetEngine.reader(target))
  return readInRun(layout, own, engine, (r, scope) => {
    const { self } = scope
    for (let k = 0; k < ways.length; k++) self[instances[k][0]] = new Instance(scope, ways[k])
    scope.io.at = r.position
    check(layout, scope)
    for (let k = 0; k < seq.length; k++) {
      const [key, node] = seq[k]
      const start = r.position
      try {
        const item = reads[k](r)
        if (!node.isVoid) self[key] = item
      } catch (thrown) {
        throw trace(thrown, [key], start)
      }
    }
    if (layout.targets.length > 0) keepAsRead(layout, scope, { ...self })
    return self
  })
}

export const emitStructRead = (g: ReadEmitter, layout: Layout): string => {
  g.flush()
  const given = (key: string): string => `${g.constant(state)}.params[${g.literal(key)}]`
  const isParam = (key: string): boolean => layout.params.some((param) => param.key === key)
  const self = g.value(
    `{ ${layout.keys.map((key) => `${g.literal(key)}: ${isParam(key) ? given(key) : "undefined"}`)} }`
  )
  for (const { key, hidden } of layout.params) {
    if (hidden) g.line(`Object.defineProperty(${self}, ${g.literal(key)}, { value: ${given(key)}, writable: true })`)
  }
  const { engine } = g
  const live = g.constant(state)
  const outer = g.value(`${live}.scope`)
  // The common case of `open` and `enter`, with what the layout says worked in.
  const isCommon = `${outer} !== undefined && ${outer}.run.cursor === ${g.cursor} && ${outer}.format === ${g.literal(layout.format)} && ${live}.parent === undefined`
  const entered = `${live}.scope = new ${g.apply(LiveScope, self, `${live}.io`, `${outer}.run`, `${outer}.format`, outer, outer, `${outer}.top`)}`
  const opened = g.apply(open, g.constant(layout), g.cursor, self)
  const scope = g.value(layout.located ? opened : `${isCommon} ? (${entered}) : ${opened}`)
  if (layout.targets.length > 0) g.line(`${scope}.run.hasTargets = true`)
  if (layout.params.length > 0) g.line(`${live}.params = undefined`)
  const set = (key: string, value: string): void => g.line(`${self}[${g.literal(key)}] = ${value}`)
  g.line("try {")
  // A struct that is worth compiling has targets that are worth it too.
  waysOf(layout, (target) => ownReader(target, engine, false, true).made).forEach((way, k) =>
    set(layout.instances[k][0], `new ${g.apply(Instance, scope, g.constant(way))}`)
  )
  if (needsChecks(layout)) {
    if (layout.endian !== undefined) g.line(`${scope}.io.at = ${positionOf(g)}`)
    g.attempt(g.apply(check, g.constant(layout), scope))
  }
  for (const [key, node] of layout.seq) {
    const item = g.field(key, () => g.read(node))
    if (!node.isVoid) set(key, item)
  }
  g.flush()
  if (layout.targets.length > 0) g.line(g.apply(keepAsRead, g.constant(layout), scope, `{ ...${self} }`))
  g.line(`if (${scope}.outer === undefined) {`)
  g.attempt(g.apply(finish, scope, positionOf(g)))
  g.line(`} } finally { if (${scope}.outer === undefined) ${g.apply(close, scope)}; else ${live}.scope = ${outer} }`)
  return self
}

/** Each struct gets a function of its own, as the JavaScript engine inlines only so many expressions into one. */
export const emitCall = (g: ReadEmitter, body: Node): string => g.callSource(body, g.functionOf(body), body.phase)
