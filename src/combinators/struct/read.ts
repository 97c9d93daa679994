import { trace } from "../../internal/failure/Failure.js"
import type { Engine, Read } from "../../internal/tree/Node.js"
import { restoreCells, saveCells } from "../../internal/tree/refs.js"
import { isVisible, type Layout } from "./fields.js"

type Value = Record<string | number, unknown>

interface Progress {
  readonly next: number
  readonly value: Value
  readonly cells: ReadonlyArray<unknown>
}

export const structReader = (layout: Layout, engine: Engine): Read => {
  const { fields, tuple, caseName } = layout
  const reads = fields.map(({ node, key }) => engine.reader(node, { field: key }))
  const keys = fields.map((field) => (isVisible(field) ? field.key : undefined))
  const cells = fields.flatMap((field) => field.cells)
  // Assigning to `__proto__` would set the prototype, unless the object has a property of that name already.
  const seed = keys.includes("__proto__")
    ? Object.fromEntries(layout.visible.map(({ key }) => [key, undefined]))
    : undefined
  const create = (): Value => {
    if (tuple) return [] as unknown as Value
    const value: Value = caseName === undefined ? {} : { _tag: caseName }
    return seed === undefined ? value : { ...value, ...seed }
  }
  return (r) => {
    const begin = r.position
    const outer = cells.length === 0 ? undefined : saveCells(cells)
    const progress = r.resume?.take<Progress>(layout, r)
    if (progress !== undefined) restoreCells(cells, progress.cells)
    const value: Value = progress?.value ?? create()
    let next = progress?.next ?? 0
    let start = begin
    try {
      for (; next < reads.length; next++) {
        start = r.position
        const item = reads[next](r)
        const key = keys[next]
        if (key !== undefined) value[key] = item
        if (outer !== undefined) for (const cell of fields[next].cells) cell.value = item
      }
      return value
    } catch (thrown) {
      r.resume?.save(thrown, layout, begin, start, { next, value, cells: saveCells(cells) } satisfies Progress)
      throw trace(thrown, [fields[next].key], start)
    } finally {
      if (outer !== undefined) restoreCells(cells, outer)
    }
  }
}
