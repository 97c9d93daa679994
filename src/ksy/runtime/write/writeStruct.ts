import { expected, trace } from "../../../internal/failure/Failure.js"
import type { Engine, Node, Write } from "../../../internal/tree/Node.js"
import { readBack } from "../../../internal/tree/readBack.js"
import { Instance } from "../Instance.js"
import { blank, check, enter, type Layout } from "../layout.js"
import { type Members, state } from "../scope.js"
import type { InputStream } from "../Stream.js"
import { outermostWriter, type WriteFields } from "./outermost.js"
import { Placement } from "./Placement.js"

const fieldsWriter = (layout: Layout, engine: Engine): WriteFields => {
  const writes = layout.seq.map(([, node]) => engine.writer(node))
  const targets = layout.instances.map(([, { target }]) => target && engine.writer(target))
  return (w, value, scope) => {
    const { self } = scope
    const session = scope.run.session!
    state.fitting?.enter(layout, value, scope)
    layout.instances.forEach(([key, declared], k) => {
      const given = value[key]
      if (given instanceof Instance) session.formerSize ??= (given.scope.run.io as InputStream).endIndex
      const placement = declared.target && new Placement(scope, declared, targets[k]!, given)
      if (placement !== undefined) session.waiting.push(placement)
      self[key] = placement?.instance ?? new Instance(scope, { kind: "value", work: declared.value as never })
    })
    scope.io.at = w.position
    check(layout, scope)
    layout.seq.forEach(([key, node], k) => {
      try {
        const item = node.isVoid ? undefined : value[key]
        writes[k](w, item)
        if (!node.isVoid) self[key] = readBack(node, item, w)
      } catch (thrown) {
        throw trace(thrown, [key])
      }
    })
    session.written.set(value, self)
  }
}

export const structWriter = (layout: Layout, node: Node, engine: Engine): Write => {
  const writeFields = fieldsWriter(layout, engine)
  const writeOutermost = outermostWriter(layout, node, engine, writeFields)
  return (w, value) => {
    const outer = state.scope
    if (outer?.run.session === undefined) return writeOutermost(w, value)
    if (typeof value !== "object" || value === null) throw expected("an object", value)
    try {
      writeFields(w, value as Members, enter(layout, blank(layout), outer.run, outer))
    } finally {
      state.scope = outer
    }
  }
}
