import { types } from "node:util"

interface Traits {
  readonly hasPrivateFields: boolean
  /** Getters, `toJSON` or a built-in's tag: signs of data in an instance that has no fields. */
  readonly showsData: boolean
}

const NONE: Traits = { hasPrivateFields: false, showsData: false }
const known = new WeakMap<object, Traits>()

const traitsOf = (prototype: object | null): Traits => {
  if (prototype === null || prototype === Object.prototype) return NONE
  let traits = known.get(prototype)
  if (traits === undefined) {
    const base = traitsOf(Object.getPrototypeOf(prototype) as object | null)
    const members = Object.getOwnPropertyDescriptors(prototype)
    traits = {
      // Only its source tells that a class has private fields.
      hasPrivateFields: base.hasPrivateFields || /\bthis\.#[\w$]+(?![\w$(])/.test(String(prototype.constructor)),
      showsData:
        base.showsData ||
        "toJSON" in members ||
        Symbol.toStringTag in members ||
        Object.values(members).some(({ get }) => get !== undefined)
    }
    known.set(prototype, traits)
  }
  return traits
}

/** Whether an object's own enumerable fields would leave some of its data out. */
export const hidesData = (value: object): boolean => {
  const traits = traitsOf(Object.getPrototypeOf(value) as object | null)
  if (traits === NONE) return false
  if (traits.hasPrivateFields || value instanceof Error || types.isBoxedPrimitive(value)) return true
  return traits.showsData && Object.keys(value).length === 0
}
