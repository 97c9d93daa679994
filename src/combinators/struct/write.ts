import type { Writer } from "../../internal/cursor/Writer.js"
import { trace } from "../../internal/failure/Failure.js"
import type { Engine, Write } from "../../internal/tree/Node.js"
import { restoreCells, saveCells } from "../../internal/tree/refs.js"
import type { Field } from "../../internal/tree/shape.js"
import { isVisible, type Layout, missingField, mustBePresent, rejectContainer } from "./fields.js"

type Value = Readonly<Record<string | number, unknown>>

/** Writes a late field's placeholder, and returns what its cells hold. */
export type WriteLate = (field: Field, write: Write) => unknown

export type WriteFields = (w: Writer, value: unknown, writeLate?: WriteLate) => void

export const fieldsWriter = (layout: Layout, engine: Engine): WriteFields => {
  const { fields, measured } = layout
  const writes = fields.map(({ node }) => engine.writer(node))
  const keys = fields.map((field) => (isVisible(field) ? field.key : undefined))
  const required = fields.map(mustBePresent)
  const cells = fields.flatMap((field) => field.cells)
  return (w, given, writeLate) => {
    const failure = rejectContainer(layout, given)
    if (failure !== undefined) throw failure
    const value = given as Value
    const outer = cells.length === 0 ? undefined : saveCells(cells)
    let current = fields[0]
    try {
      for (let k = 0; k < fields.length; k++) {
        const field = (current = fields[k])
        const key = keys[k]
        let item: unknown
        if (key !== undefined) {
          item = value[key]
          if (item === undefined && required[k] && !(key in value)) throw missingField()
        } else if (field.derived && measured.has(field)) {
          const { from, of } = measured.get(field)!
          current = from
          item = of(value[from.key])
          current = field
        }
        if (field.derived && !measured.has(field)) item = writeLate!(field, writes[k])
        else writes[k](w, item)
        if (outer !== undefined) for (const cell of field.cells) cell.value = item
      }
    } catch (thrown) {
      throw trace(thrown, [current.key])
    } finally {
      if (outer !== undefined) restoreCells(cells, outer)
    }
  }
}
