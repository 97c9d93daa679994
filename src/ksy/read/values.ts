import { parseExpression } from "../expression/parse.js"
import type { Expression } from "../expression/syntax.js"
import { KsyError, type Place } from "../KsyError.js"
import type { Endian, Switch } from "./model.js"
import type { Entry, Scalar, Value } from "./yaml.js"

// Readers of single YAML values. Each throws where the value is not of its kind.

export const unexpected = (value: Value, what: string): KsyError => {
  const found =
    value.kind === "text" ? `"${value.text.slice(0, 60)}"` : value.kind === "nothing" ? "nothing" : `a ${value.kind}`
  return new KsyError(value.place, `expected ${what}, but found ${found}`)
}

export const scalar = (value: Value, what = "text"): Scalar => {
  if (value.kind !== "text") throw unexpected(value, what)
  if (value.flaw !== undefined) throw new KsyError(value.place, value.flaw)
  return value
}

/** A flaw does no harm in prose. */
export const text = (value: Value): string => (value.kind === "text" ? value : scalar(value)).text

export const items = (value: Value): ReadonlyArray<Value> => {
  if (value.kind !== "list") throw unexpected(value, "a list")
  return value.items
}

export const entries = (value: Value): ReadonlyArray<Entry> => {
  if (value.kind !== "map") throw unexpected(value, "a map")
  return value.entries
}

export const identifier = (value: Value): string => {
  if (value.kind === "text" && /^[a-z][a-z\d_]{0,199}$/.test(value.text)) return value.text
  throw unexpected(value, "an id of up to 200 lowercase letters, digits and _ that starts with a letter")
}

export const oneOf =
  <A extends string>(...choices: ReadonlyArray<A>) =>
  (value: Value): A => {
    if (value.kind === "text" && choices.includes(value.text as A)) return value.text as A
    throw unexpected(value, choices.join(" or "))
  }

export const endian: (value: Value) => Endian = oneOf("le", "be")

export const flag = (value: Value): boolean => {
  const given = scalar(value, "true or false").text.toLowerCase()
  if (!/^(true|yes|on|false|no|off)$/.test(given)) throw unexpected(value, "true or false")
  return /^(true|yes|on)$/.test(given)
}

/** An integer as YAML 1.1 writes it. */
export const integerIn = (given: string): bigint | undefined => {
  const found = /^([-+]?)(0x[\da-f]{1,32}|0b[01]{1,80}|0o?[0-7]{1,32}|0|[1-9]\d{0,31})$/i.exec(
    given.replace(/(?<=.)_/g, "")
  )
  if (found === null) return undefined
  return BigInt(found[2].replace(/^0(?=\d)/, "0o")) * (found[1] === "-" ? -1n : 1n)
}

export const integer = (value: Value, min: bigint, max: bigint): bigint => {
  const found = value.kind === "text" ? integerIn(value.text) : undefined
  if (found === undefined || found < min || found > max) throw unexpected(value, `an integer from ${min} to ${max}`)
  return found
}

export const byte = (value: Value): number => Number(integer(value, 0n, 255n))

export const expression = (value: Value): Expression => {
  const { place } = value
  if (value.kind === "list") return { kind: "list", items: value.items.map(expression), place }
  const source = scalar(value, "an expression")
  const octal = source.plain && /^0[0-7]{1,21}$/.test(source.text)
  return octal ? { kind: "integer", value: integerIn(source.text)!, place } : parseExpression(source)
}

/** A map with known keys. Those that start with `-` are for other tools. */
export class Keys {
  readonly place: Place
  private readonly byName = new Map<string, Entry>()

  constructor(value: Value, what: string, allowed: ReadonlyArray<string>) {
    if (value.kind !== "map") throw unexpected(value, `a map for ${what}`)
    this.place = value.place
    for (const entry of value.entries) {
      const [{ text: key, place }] = entry
      if (!key.startsWith("-") && !allowed.includes(key)) {
        throw new KsyError(place, `${what} has no key "${key}". Its keys are ${allowed.join(", ")}`)
      }
      this.byName.set(key, entry)
    }
  }

  has(key: string): boolean {
    return this.byName.has(key)
  }

  get<A>(key: string, read: (value: Value) => A): A | undefined {
    return this.has(key) ? read(this.byName.get(key)![1]) : undefined
  }

  need<A>(key: string, read: (value: Value) => A): A {
    if (!this.has(key)) throw new KsyError(this.place, `"${key}" is missing`)
    return this.get(key, read)!
  }

  /** Fails at `key`, if it is there. */
  refuse(key: string, reason: string): void {
    if (this.has(key)) throw new KsyError(this.byName.get(key)![0].place, `"${key}" ${reason}`)
  }

  get doc(): string | undefined {
    const lines = (value: Value): Array<string> =>
      value.kind === "nothing" ? [] : value.kind === "list" ? value.items.map(text) : [text(value)]
    const references = this.get("doc-ref", lines)?.map((reference) => `@see ${reference.trim()}`) ?? []
    return [...(this.get("doc", lines) ?? []).map((doc) => doc.trim()), ...references].join("\n") || undefined
  }
}

export const switchOf = <A>(value: Value, read: (value: Value) => A): Switch<A> => {
  const keys = new Keys(value, "a switch", ["switch-on", "cases"])
  const on = keys.need("switch-on", expression)
  const cases = keys.need("cases", entries).map(([key, result]) => ({
    match: key.text === "_" ? undefined : expression(key),
    result: read(result)
  }))
  if (cases.length === 0) throw new KsyError(value.place, "the switch has no cases")
  return { on, cases }
}
