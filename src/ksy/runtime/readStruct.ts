import type { Reader, Resume } from "../../internal/cursor/Reader.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { trace } from "../../internal/failure/Failure.js"
import { readApart } from "../../internal/layout/regions.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { type Engine, type Node, nodeOf, type Read } from "../../internal/tree/Node.js"
import { bool } from "../../primitives/bool.js"
import { type Instance, ValueInstance } from "./Instance.js"
import { blank, check, enter, type Layout, needsChecks } from "./layout.js"
import { ReadInstance } from "./ReadInstance.js"
import { type LiveScope, type Members, type Run, state } from "./scope.js"
import { InputStream, type Stream } from "./Stream.js"

/** What the outermost struct puts back when it ends. */
interface Reading extends Run {
  readonly io: InputStream
  readonly before: readonly [LiveScope | undefined, Stream | undefined, Resume | undefined]
}

const open = (layout: Layout, r: Reader, self: Members): LiveScope => {
  const outer = state.scope
  if (outer !== undefined && outer.run.cursor === r) return enter(layout, self, outer.run, outer)
  const io = new InputStream(r)
  const before = [outer, state.io, r.resume] as const
  const reading: Reading = {
    cursor: r,
    value: self,
    io,
    session: undefined,
    done: false,
    hasTargets: false,
    spent: 0,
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
  const bytes = r.span(first, 0, r.end - first)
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

const makersOf = ({ instances }: Layout, engine: Engine): Array<(scope: LiveScope) => Instance> =>
  instances.map(([, declared]) => {
    const { value, target } = declared
    if (value !== undefined) return (scope) => new ValueInstance(scope, value)
    // The inspector shows targets after the fields, and not where an expression happens to need them.
    const read = (isRecording(engine) ? interpreter : engine).reader(target!)
    return (scope) => new ReadInstance(scope, declared, read)
  })

export const structReader = (layout: Layout, own: Node, engine: Engine): Read => {
  const { seq, instances } = layout
  const reads = seq.map(([key, node]) => engine.reader(node, { field: key }))
  const makers = makersOf(layout, engine)
  const records = isRecording(engine)
  const read: Read = (r) => {
    if (r.end > r.bytes.length && own.mayDefer) return inLoadedRegion(r, read)
    const self = blank(layout)
    const scope = open(layout, r, self)
    try {
      for (let k = 0; k < makers.length; k++) self[instances[k][0]] = makers[k](scope)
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
      if (scope.outer !== undefined) return self
      finish(scope, r.position)
      if (records) ReadInstance.showAll(scope.run, engine)
      return self
    } finally {
      close(scope)
    }
  }
  return read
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
  const scope = g.value(g.apply(open, g.constant(layout), g.cursor, self))
  const set = (key: string, value: string): void => g.line(`${self}[${g.literal(key)}] = ${value}`)
  g.line("try {")
  makersOf(layout, g.engine).forEach((make, k) => set(layout.instances[k][0], g.apply(make, scope)))
  if (needsChecks(layout)) {
    if (layout.endian !== undefined) g.line(`${scope}.io.at = ${g.position}`)
    g.attempt(g.apply(check, g.constant(layout), scope))
  }
  for (const [key, node] of layout.seq) {
    const item = g.field(key, () => g.read(node))
    if (!node.isVoid) set(key, item)
  }
  g.flush()
  g.line(`if (${scope}.outer === undefined) {`)
  g.attempt(g.apply(finish, scope, g.position))
  g.line(`} } finally { ${g.apply(close, scope)} }`)
  return self
}
