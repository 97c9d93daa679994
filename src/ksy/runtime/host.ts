import { unfold } from "../../internal/tree/below.js"
import { Node } from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { type Layout, layouts } from "./layout.js"
import { readInRun } from "./readStruct.js"
import { through } from "./refs.js"
import { state } from "./scope.js"
import { outermostWriter } from "./write/outermost.js"

const hasScope = (node: Node): boolean =>
  node.once(hasScope, () => layouts.has(node) || (node.spec.children ?? []).some(hasScope))

const holdsScopes = (node: Node): boolean => unfold(node)?.some(hasScope) ?? true

/** It is of no format, so that it is nobody's parent or root. */
const anonymous: Layout = { name: "", format: "", params: [], keys: [], seq: [], instances: [], targets: [] }

/** Where no `Ksy.struct` is around the codec, makes those in it part of one decode or encode, which share its stream. */
export const hosting = (inner: Node): Node => {
  const node: Node = new Node({
    ...through(inner),
    reader: (engine) => {
      const read = engine.reader(inner)
      const hosted = readInRun(anonymous, inner, engine, (r, { run }) => (run.value = read(r) as never))
      let isNeeded: boolean | undefined
      return (r) => ((isNeeded ??= holdsScopes(inner)) && state.scope?.run.cursor !== r ? hosted(r) : read(r))
    },
    emitRead: (g, self) => (holdsScopes(inner) ? g.call(self) : g.read(inner)),
    writer: (engine) => {
      const write = engine.writer(inner)
      const hosted = outermostWriter(anonymous, node, engine, (w, value, { run }) => {
        write(w, value)
        run.value = readBack(inner, value, w) as never
      })
      let isNeeded: boolean | undefined
      return (w, value) =>
        ((isNeeded ??= holdsScopes(inner)) && state.scope?.run.session === undefined ? hosted : write)(w, value)
    }
  })
  return node
}
