import { DecodeError, type DecodeReason, EncodeError, type EncodeReason } from "./errors.js"
import { show } from "./show.js"

export type Key = string | number

// A registered symbol, so that a codec from one copy of the library runs under another, as it does in the CLI.
const FailureId: unique symbol = Symbol.for("effect-bitcodec/Failure")

/**
 * What the engines throw. It is no `Error`, so it captures no stack, and a `DecodeError` from the user's own
 * callback cannot be mistaken for it.
 */
export class Failure {
  readonly [FailureId] = true
  /** Innermost key first. */
  readonly keys: Array<Key> = []
  /** Set by the innermost field that the failure leaves. */
  bitOffset = -1
  /** In a stream, the least number of further bits that could help; `Infinity` while waiting for the end. */
  missing = 0

  constructor(readonly reason: DecodeReason | EncodeReason) {}
}

export const isFailure = (thrown: unknown): thrown is Failure =>
  typeof thrown === "object" && thrown !== null && FailureId in thrown

/** Records where the failing field starts, unless an inner field has done so. Defects pass through. */
export const locate = <E>(thrown: E, start: number): E => {
  if (isFailure(thrown) && thrown.bitOffset < 0) thrown.bitOffset = start
  return thrown
}

/** The key of a field that is the whole of its struct's value. Paths leave it out. */
export const WHOLE = "(value)"

/** Adds the path of the field that a failure is leaving. */
export const trace = <E>(thrown: E, path: ReadonlyArray<Key>, start = -1): E => {
  if (isFailure(thrown)) for (let k = path.length - 1; k >= 0; k--) if (path[k] !== WHOLE) thrown.keys.push(path[k])
  return locate(thrown, start)
}

export const toDecodeError = (failure: Failure): DecodeError =>
  new DecodeError({
    reason: failure.reason as DecodeReason,
    path: failure.keys.reverse(),
    bitOffset: Math.max(failure.bitOffset, 0)
  })

export const toEncodeError = (failure: Failure): EncodeError =>
  new EncodeError({ reason: failure.reason as EncodeReason, path: failure.keys.reverse() })

export const invalid = (message: string): Failure => new Failure({ _tag: "InvalidValue", message })

/** The failure of a `Result` from the user's callback. */
export const rejection = (cause: unknown): Failure => {
  const message =
    typeof cause === "string" ? cause : (cause as { readonly message?: unknown } | null | undefined)?.message
  return invalid(typeof message === "string" ? message : `rejected with ${show(cause)}`)
}

export const expected = (what: string, value: unknown): Failure => invalid(`expected ${what}, got ${show(value)}`)

export const overflow = (message = "the number is above 2^53 - 1"): Failure =>
  new Failure({ _tag: "Overflow", message })

export const outOfRange = (value: number | bigint, rule: string): Failure =>
  new Failure({ _tag: "OutOfRange", value, message: `${show(value)} ${rule}` })

export const lengthMismatch = (expected: unknown, actual: unknown): Failure =>
  new Failure({ _tag: "LengthMismatch", expected: expected as number, actual: actual as number })

export const limitExceeded = (limit: string, message: string): Failure =>
  new Failure({ _tag: "LimitExceeded", limit, message })

export const tooLarge = (what: string): Failure =>
  limitExceeded("engine", `${what} is too large for this JavaScript engine`)

/** Why `value` is not an integer from `min` to `max`. */
export const integerFailure = (value: unknown, min: number, max: number, bits?: number): Failure =>
  Number.isInteger(value)
    ? outOfRange(
        value as number,
        bits === undefined ? `is outside ${min} to ${max}` : `does not fit in ${bits} bits (${min} to ${max})`
      )
    : expected("an integer", value)

export const checkInteger = (value: unknown, min: number, max: number, bits?: number): number => {
  if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) return value as number
  throw integerFailure(value, min, max, bits)
}
