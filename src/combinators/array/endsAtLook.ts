import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { itemReader } from "../../internal/parts/named.js"
import { Node } from "../../internal/tree/Node.js"
import type { Field } from "../../internal/tree/shape.js"
import { emitItemsWrite, type Ending, writeItems } from "./Ending.js"

const explain = (next: unknown, ends: unknown): string =>
  ends
    ? `the item starts with ${show(next)}, so the list would end before it`
    : `the data after the list starts with ${show(next)}, which does not end the list`

/** The list ends where a `peek` gives true, and takes nothing more. */
export const endsAtLook = (item: Node, given: Node): Ending => {
  const look = given.spec.explained!(explain)
  const requireFlag = (ends: unknown): boolean => {
    if (typeof ends === "boolean") return ends
    throw mistake(
      "terminated",
      `a peek that ends a list must give true or false, but gave ${show(ends)}. Give it a test`
    )
  }
  return {
    node: look,
    step: (engine) => {
      const read = itemReader(item, engine.reader(item, "item"))
      const ends = engine.reader(look, { part: "terminator" })
      return (r, items) => !requireFlag(ends(r)) && items.push(read(r, items.length)) > 0
    },
    writer: (engine) => {
      const [write, writeLook] = [engine.writer(item), engine.writer(look)]
      return (w, value) => {
        writeItems(w, value, (_, one) => (writeLook(w, false), write(w, one)))
        writeLook(w, true)
      }
    },
    emitStep: (g, _, leave) => {
      const ends = g.read(look)
      g.flush()
      g.line(`if (${ends} !== false && ${g.apply(requireFlag, ends)}) ${leave()}`)
      return g.read(item)
    },
    emitWrite: (g, value) => {
      const fields = [look, item].map((node, key): Field => ({ key, node, derived: undefined, cells: [] }))
      emitItemsWrite(g, item, value, (one) => {
        // As in a struct, a look that the item's own bits settle is a comparison after them.
        const before = look.kit.watch!(g, fields)
        for (const [k, given] of ["false", one].entries()) {
          before(k)
          g.write(fields[k].node, given)
        }
        before(fields.length)
      })
      g.write(look, "true")
    }
  }
}
