import { readBack, readBackOnDemand } from "../../internal/build/readBack.js"
import { trace } from "../../internal/failure/Failure.js"
import { holding } from "../../internal/layout/scope.js"
import type { Engine, Write } from "../../internal/tree/Node.js"
import { restoreCells, saveCells } from "../../internal/tree/refs.js"
import {
  closeFields,
  type Deriving,
  isVisible,
  type Layout,
  missingField,
  mustBePresent,
  rejectContainer,
  takePassed
} from "./fields.js"

type Value = Readonly<Record<string | number, unknown>>

export const structWriter = (layout: Layout, engine: Engine): Write => {
  const { fields, cells, exports, open } = layout
  const writes = fields.map(({ node }) => engine.writer(node))
  const deriveds = fields.map((field) => (field.derived as Deriving | undefined)?.writer(layout, field, engine))
  const keys = fields.map((field) => (isVisible(field) ? field.key : undefined))
  const required = fields.map(mustBePresent)
  const write: Write = (w, given) => {
    const failure = rejectContainer(layout, given)
    if (failure !== undefined) throw failure
    const value = given as Value
    const outer = cells.length === 0 ? undefined : saveCells(cells)
    let k = 0
    try {
      for (; k < fields.length; k++) {
        const key = keys[k]
        let item = key === undefined ? deriveds[k]?.(w, value as never) : value[key]
        if (key !== undefined && item === undefined && required[k] && !(key in value)) throw missingField()
        if (deriveds[k] === undefined) writes[k](w, item)
        if (outer === undefined) continue
        const { node, cells: own, imports, used } = fields[k]
        if (key !== undefined && node.lossy && own.length > 0) item = (used ? readBack : readBackOnDemand)(node, item)
        for (const cell of own) cell.value = item
        if (imports !== undefined) for (const cell of imports) cell.value = takePassed(cell)
      }
      if (open.length > 0) closeFields(w, saveCells(open), saveCells(exports))
      for (const cell of exports) cell.passed = cell.value
    } catch (thrown) {
      throw k === fields.length || deriveds[k] !== undefined ? thrown : trace(thrown, [fields[k].key])
    } finally {
      if (outer !== undefined) restoreCells(cells, outer)
    }
  }
  return open.length === 0
    ? write
    : (w, value) => (w.sink === undefined ? write(w, value) : holding(w, () => write(w, value)))
}
