import { types } from "node:util"

// Only its source tells what a class keeps to itself. A private field may as well be a cache, so it counts as data only
// where nothing else could be, or where it holds an argument of the constructor.

interface Traits {
  /** Private fields, getters that read the instance, `toJSON` or a built-in's tag. */
  readonly showsData: boolean
  /** The arguments that a constructor puts in private fields. */
  readonly keptPrivate: ReadonlyArray<string>
}

const NONE: Traits = { showsData: false, keptPrivate: [] }
const known = new WeakMap<object, Traits>()

const keptPrivateBy = (source: string): Array<string> => {
  const parameters = new Set(/\bconstructor\s*\(([^)]*)\)/.exec(source)?.[1].match(/[\w$]+/g))
  const storedBy = (pattern: RegExp): Array<string> => Array.from(source.matchAll(pattern), ([, name]) => name)
  const shown = storedBy(/\bthis\.[\w$]+\s*=\s*([\w$]+)/g)
  return storedBy(/\bthis\.#[\w$]+\s*=\s*([a-z_$][\w$]*)\s*(?:[;,}]|$)/gim).filter(
    (name) => parameters.has(name) && !shown.includes(name)
  )
}

const traitsOf = (prototype: object | null): Traits => {
  if (prototype === null || prototype === Object.prototype) return NONE
  let traits = known.get(prototype)
  if (traits === undefined) {
    const base = traitsOf(Object.getPrototypeOf(prototype) as object | null)
    const members = Object.getOwnPropertyDescriptors(prototype)
    const source = String(prototype.constructor)
    traits = {
      keptPrivate: [...base.keptPrivate, ...keptPrivateBy(source)],
      showsData:
        base.showsData ||
        /\bthis\.#[\w$]+(?![\w$(])/.test(source) ||
        "toJSON" in members ||
        Symbol.toStringTag in members ||
        Object.values(members).some(({ get }) => /\bthis\b|\[native code\]/.test(String(get)))
    }
    known.set(prototype, traits)
  }
  return traits
}

const isBuiltInError = (value: object): boolean =>
  value instanceof Error && String(value.constructor).includes("[native code]")

/** Whether an object's own enumerable fields would leave some of its data out. */
export const hidesData = (value: object): boolean => {
  const traits = traitsOf(Object.getPrototypeOf(value) as object | null)
  if (traits === NONE) return false
  if (traits.keptPrivate.length > 0 || isBuiltInError(value) || types.isBoxedPrimitive(value)) return true
  return (traits.showsData || value instanceof Error) && Object.keys(value).length === 0
}
