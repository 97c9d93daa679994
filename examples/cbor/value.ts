// What CBOR's items are in JavaScript, and the tags that have a meaning here.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { isInteger, narrowed } from "../common/plainValues.js"

/**
 * An integer beyond 53 bits is a bigint, a time in seconds (tag 1) is a `Date`, and a map with a key that is no string is a
 * `Map`. Any other bigint or `Map` would come back as a number or an object, so it is refused.
 */
export type Value = Scalar | Tag | Array<Value> | { [key: string]: Value } | Map<Value, Value>
type Scalar = undefined | null | boolean | number | bigint | string | Uint8Array | Date | Simple

/** A tag that has no meaning here, or a time that no `Date` holds exactly. */
export class Tag {
  constructor(
    readonly tag: number | bigint,
    readonly value: Value
  ) {}
}

/** A simple value that has no name. */
export class Simple {
  constructor(readonly value: number) {}
}

const [TIME, BIGNUM, NEGATIVE_BIGNUM] = [1, 2, 3]

const fromMagnitude = Codec.decodeResult(Codec.bigEndianTrimmedBigInt)
const toMagnitude = Codec.encodeSync(Codec.bigEndianTrimmedBigInt)

const timeAt = (seconds: number): Date | undefined => {
  const whole = Math.floor(seconds)
  const date = new Date(whole * 1000 + Math.round((seconds - whole) * 1000))
  return date.getTime() / 1000 === seconds ? date : undefined
}

type Tagged = Tag | Date | number | bigint

export const fromTag = ({ tag, value }: Tag): Tagged => {
  if (tag === TIME && typeof value === "number") return timeAt(value) ?? new Tag(tag, value)
  if ((tag === BIGNUM || tag === NEGATIVE_BIGNUM) && value instanceof Uint8Array) {
    // It fails only for more bytes than a bigint can have.
    const magnitude = fromMagnitude(value)
    if (Result.isSuccess(magnitude)) return narrowed(tag === BIGNUM ? magnitude.success : -1n - magnitude.success)
  }
  return new Tag(tag, value)
}

export const toTag = (given: Tagged): Tag => {
  if (given instanceof Tag) return { tag: given.tag, value: given.value }
  if (given instanceof Date) return { tag: TIME, value: given.getTime() / 1000 }
  const n = BigInt(given)
  return n < 0n ? { tag: NEGATIVE_BIGNUM, value: toMagnitude(-1n - n) } : { tag: BIGNUM, value: toMagnitude(n) }
}

export const isTagged = (value: unknown): boolean => {
  if (value instanceof Tag) return fromTag(value) instanceof Tag
  return value instanceof Date ? !Number.isNaN(value.getTime()) : isInteger(value)
}
