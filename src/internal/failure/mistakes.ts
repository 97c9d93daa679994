import { show } from "./show.js"

/** A mistake in a definition or a call, as opposed to bad data. */
export const mistake = (where: string, message: string): Error => new Error(`${where}: ${message}`)

export const requireInteger = (where: string, name: string, value: unknown, min: number, max: number): number => {
  if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) return value as number
  const range = max >= Number.MAX_SAFE_INTEGER ? `${min} or more` : `${min} to ${max}`
  throw mistake(where, `${name} must be an integer, ${range}, but is ${show(value)}`)
}

/** An option's value, or `undefined` where it is left out. */
export const requireOneOf = <const A>(
  where: string,
  name: string,
  value: unknown,
  choices: ReadonlyArray<A>
): A | undefined => {
  if (value === undefined || choices.includes(value as A)) return value as A | undefined
  throw mistake(where, `${name} must be one of ${choices.map(show).join(", ")}, but is ${show(value)}`)
}

export const requireFunctions = (where: string, functions: Readonly<Record<string, unknown>>): void => {
  for (const [name, value] of Object.entries(functions)) {
    if (typeof value !== "function") throw mistake(where, `${name} must be a function, but is ${show(value)}`)
  }
}
