import { invalid } from "../../internal/failure/Failure.js"
import type { Node } from "../../internal/tree/Node.js"

import { type Expression, LiveScope, Located, type Members, nowhere, type Run, run, state } from "./scope.js"
import type { Declared } from "./whereabouts.js"

export interface StructOptions {
  /** Chooses the byte order for `inByteOrder`, here and in the types below. */
  readonly endian?: Expression<"le" | "be" | "unknown"> | undefined
  /** Lets `scopeOf` find the scope of a value. */
  readonly located?: boolean | undefined
  /** It looks at `_parent` or `_root`, or takes its byte order from there, so it cannot stand alone. */
  readonly nested?: boolean | undefined
  /** Its value holds what the fields and instances with `keepAs` pass over. */
  readonly keep?: boolean | undefined
}

export interface Param {
  readonly key: string
  /** A struct or a stream may hold the value that it is passed to, so it is not enumerable. */
  readonly hidden: boolean
}

/** What reading and writing both need to know about a `Ksy.struct`. */
export interface Layout extends StructOptions {
  readonly name: string
  readonly format: string
  readonly params: ReadonlyArray<Param>
  /** The enumerable keys of its value. */
  readonly keys: ReadonlyArray<string>
  readonly seq: ReadonlyArray<readonly [key: string, node: Node]>
  readonly instances: ReadonlyArray<readonly [key: string, declared: Declared]>
  /** The instances that are stored. */
  readonly targets: Layout["instances"]
}

export const layouts: WeakMap<Node, Layout> = /* @__PURE__ */ new WeakMap()

/** A value with its params, and every other key still undefined. */
export const blank = ({ keys, params }: Layout): Members => {
  const self: Members = {}
  for (const key of keys) self[key] = undefined
  for (const { key, hidden } of params)
    Object.defineProperty(self, key, { value: state.params![key], writable: true, enumerable: !hidden })
  return self
}

/** Makes the scope of `self` the present one. */
export const enter = (layout: Layout, self: Members, current: Run, outer: LiveScope | undefined): LiveScope => {
  const { format } = layout
  const related = outer !== undefined && outer.format === format
  const up = state.parent ?? (related ? outer : nowhere)
  const scope = new LiveScope(self, state.io!, current, format, outer, up, related ? outer.top : nowhere)
  if (!related && layout.name === format) scope.top = scope
  if (layout.located === true) void new Located(self, scope)
  if (layout.targets.length > 0) current.hasTargets = true
  state.parent = state.params = undefined
  return (state.scope = scope)
}

export const keepAsRead = (layout: Layout, scope: LiveScope, copy: Members): void => {
  scope.asRead = copy
  scope.targets = layout.targets
  scope.run.found.push(scope)
  if (layout.keep === true) scope.keeper!.keepOpen(scope.run)
  for (const { key } of layout.params) copy[key] = scope.self[key]
  if (layout.located === true) void new Located(copy, scope)
}

export const needsChecks = (layout: Layout): boolean => layout.nested === true || layout.endian !== undefined

/** What has to hold before the first field. */
export const check = ({ name, format, nested, endian }: Layout, scope: LiveScope): void => {
  if (nested && scope.top === nowhere)
    throw invalid(`${name} depends on the types around it, so it works only inside ${format}`)
  if (endian === undefined) return
  const order = run(endian, scope)
  if (order === "unknown") throw invalid(`no case gives ${name} a byte order`)
  scope.little = order === "le"
}
