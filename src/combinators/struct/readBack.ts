import type { Key } from "../../internal/failure/Failure.js"
import type { ReadBack } from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { UNSET } from "../../internal/tree/refs.js"
import { asInside, isMisfit, type Run, WRONG_KIND } from "../../internal/tree/Trial.js"
import { blankOf, type Deriving, type Layout, type Members } from "./fields.js"

const hasOtherKey = (value: Members, known: ReadonlySet<Key>): boolean => {
  for (const key of Object.keys(value)) if (!known.has(key) && value[key] !== undefined) return true
  return false
}

const countKeys = (value: Members): number => {
  let count = 0
  for (const _ in value) count++
  return count
}

/** Reads the fields back in turn, while the caller has saved the cells. It gives `value` itself if nothing changes. */
export const fieldsBack = (layout: Layout, value: Members, run: Run): unknown => {
  const { fields, tuple, caseName, scope } = layout
  const { keys, visible } = layout.places()
  const items: Array<unknown> = []
  let isSame =
    tuple ||
    (Object.getPrototypeOf(value) === Object.prototype &&
      countKeys(value) === visible.length + Number(caseName !== undefined))
  if (scope !== undefined) for (const cell of scope.cells) cell.value = UNSET
  for (let k = 0; k < fields.length; k++) {
    const field = fields[k]
    const key = keys[k]
    let seen = (field.derived as Deriving | undefined)?.measure(layout, field, value)
    if (key !== undefined) {
      const item = value[key]
      seen = readBack(field.node, item, run)
      if (isMisfit(seen)) return asInside(seen)
      isSame &&= Object.is(seen, item) && (tuple || item !== undefined)
      items.push(seen)
    }
    if (scope !== undefined) for (const cell of field.cells) cell.value = seen
  }
  if (isSame) return value
  const result = blankOf(layout)()
  for (let k = 0; k < items.length; k++) result[visible[k]] = items[k]
  return result
}

export const structBack = (layout: Layout): ReadBack => {
  const { tuple, caseName, scope } = layout
  let known: ReadonlySet<Key> | undefined
  return (given, run) => {
    if (typeof given !== "object" || given === null) return WRONG_KIND
    const value = given as Members
    if (run.trial !== undefined) {
      if (run.trial.askers.includes(layout)) return value
      const { visible } = layout.places()
      if (Array.isArray(value) !== tuple || (tuple && value["length"] !== visible.length)) return WRONG_KIND
      known ??= new Set(caseName === undefined ? visible : [...visible, "_tag"])
      if (run.trial.keepsKeys && !tuple && hasOtherKey(value, known)) return WRONG_KIND
    }
    const outer = scope?.save()
    try {
      return fieldsBack(layout, value, run)
    } finally {
      scope?.restore(outer!)
    }
  }
}
