import { namedReader } from "../../internal/build/named.js"
import { trace } from "../../internal/failure/Failure.js"
import type { Engine, Read } from "../../internal/tree/Node.js"
import { restoreCells, saveCells } from "../../internal/tree/refs.js"
import { isVisible, type Layout, takePassed } from "./fields.js"

type Value = Record<string | number, unknown>

interface Progress {
  readonly next: number
  readonly value: Value
  readonly cells: ReadonlyArray<unknown>
}

export const structReader = (layout: Layout, engine: Engine): Read => {
  const { fields, tuple, caseName, cells, exports } = layout
  const reads = fields.map(({ node, key }) => namedReader(node, key, engine))
  const keys = fields.map((field) => (isVisible(field) ? field.key : undefined))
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
        if (outer === undefined) continue
        const { cells: own, imports } = fields[next]
        for (const cell of own) cell.value = item
        if (imports !== undefined) for (const cell of imports) cell.value = takePassed(cell)
      }
      for (const cell of exports) cell.passed = cell.value
      return value
    } catch (thrown) {
      r.resume?.save(thrown, layout, begin, start, { next, value, cells: saveCells(cells) } satisfies Progress)
      throw trace(thrown, [fields[next].key], start)
    } finally {
      if (outer !== undefined) restoreCells(cells, outer)
    }
  }
}
