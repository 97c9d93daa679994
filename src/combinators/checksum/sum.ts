import { isBytes, leadingMask } from "../../internal/cursor/bits.js"
import { Reader } from "../../internal/cursor/Reader.js"
import { skipBits, spanOf } from "../../internal/cursor/reading.js"
import { Failure } from "../../internal/failure/Failure.js"
import { toHex } from "../../internal/failure/show.js"
import type { Running } from "../../internal/layout/gaps.js"
import { agrees } from "../../internal/parts/determinant.js"
import { domainOf, type Node, type NodeSpec } from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import type { RefNode } from "../../internal/tree/refs.js"
import type { Run } from "../../internal/tree/Trial.js"

export type Sum = number | bigint | Uint8Array

export interface Algorithm {
  (bytes: Uint8Array, value: unknown, bits?: number): Sum
  /** The same for part of an array, where it has no use for the value. */
  readonly "~over"?: (bytes: Uint8Array, start: number, end: number) => Sum
  readonly start?: (() => Running<Sum>) | undefined
}

/** How the node runs, which depends on where its sum is. */
export type Behaviour = Pick<NodeSpec, "reader" | "writer" | "emitRead" | "emitWrite">

export interface Plan {
  readonly inner: Node
  /** The codec of the sum, unless a Ref holds it. */
  readonly sum: Node | undefined
  readonly algorithm: RefNode
  readonly path: ReadonlyArray<string | number>
  readonly pad: boolean
}

/** Lets a number stand for a bigint, and the reverse, so that any algorithm goes with any codec. */
export const inTypeOf = (sum: Node | undefined, computed: Sum): Sum => {
  const kind = sum && domainOf(sum)?.kind
  // An algorithm may fill one array again and again.
  if (typeof computed === "object") return isBytes(computed) ? new Uint8Array(computed) : computed
  return kind === "BigInt" ? BigInt(computed) : kind === "Integer" ? Number(computed) : computed
}

/** The bits from `start` to `end`. Those of a last part of a byte are a number in that byte. */
const bytesBetween = (r: Reader, start: number, end: number): Uint8Array => {
  const { position } = r
  const [length, left] = [Math.floor((end - start) / 8), (end - start) % 8]
  const whole = spanOf(r, Math.floor((start - r.base) / 8), (start - r.base) & 7, length)
  if (left === 0) return whole
  const bytes = new Uint8Array(length + 1)
  bytes.set(whole)
  r.seek(end - left)
  try {
    bytes[length] = r.bits(left)
  } finally {
    r.seek(position)
  }
  return bytes
}

/** Where a sum lies inside its own data. */
export interface Hole {
  readonly position: number
  readonly lsb: boolean
}

export const clearBits = (bytes: Uint8Array, offset: number, width: number, lsb: boolean): void => {
  let index = Math.floor(offset / 8)
  for (let bit = offset % 8, left = bit + width; left > 0; left -= 8, bit = 0) {
    bytes[index++] &= leadingMask(bit, lsb) | ~leadingMask(Math.min(left, 8), lsb)
  }
}

/** A copy in which the sum's own bits are zeros. */
const withHole = (r: Reader, start: number, end: number, hole: Hole, width: number): Reader => {
  const bytes = new Uint8Array(bytesBetween(r, start, end))
  const left = (end - start) % 8
  if (left !== 0 && !r.lsb) bytes[bytes.length - 1] <<= 8 - left
  clearBits(bytes, hole.position - start, width, hole.lsb)
  return Object.assign(new Reader(bytes, r.limits), { base: start, lsb: r.lsb })
}

export const sumOf = (
  { sum, pad }: Plan,
  algorithm: Algorithm,
  r: Reader,
  start: number,
  end: number,
  value: unknown,
  hole?: Hole
): Sum => {
  const bytes = bytesBetween(hole === undefined ? r : withHole(r, start, end, hole, sum!.min), start, end)
  return inTypeOf(sum, pad ? algorithm(bytes, value) : algorithm(bytes, value, end - start))
}

/** Whether the sum of these bits can be worked out in pieces. */
export const continues = (algorithm: Algorithm, from: number, to: number): boolean =>
  typeof algorithm.start === "function" && from % 8 === 0 && to % 8 === 0

/** The reader of a source. It gives `undefined` where the data is better taken as a whole. */
export interface ReadsInPieces {
  digestSince?(start: number, algorithm: Algorithm, own: readonly [Hole, number] | undefined): Sum | undefined
}

/** Passes the padding of data that began at `start`, and gives its sum. */
export const sumRead = (plan: Plan, r: Reader, start: number, value: unknown, hole?: Hole): Sum => {
  if (plan.pad) skipBits(r, (start - r.position) & 7)
  const algorithm = plan.algorithm.get() as Algorithm
  const digest = continues(algorithm, start - r.base, r.position - r.base)
    ? (r as Reader & ReadsInPieces).digestSince?.(start, algorithm, hole && [hole, plan.sum!.min])
    : undefined
  return digest === undefined ? sumOf(plan, algorithm, r, start, r.position, value, hole) : inTypeOf(plan.sum, digest)
}

export const takesValue = (algorithm: Algorithm): boolean => algorithm.length !== 1 && algorithm["~over"] === undefined

/** The value as a decoder will hand it to the algorithm. */
export const valueFor = (algorithm: Algorithm, inner: Node, value: unknown, run: Run | undefined): unknown =>
  takesValue(algorithm) ? readBack(inner, value, run) : value

/** A digest is reported as a number, with its first byte on top. */
const asNumber = (sum: unknown): number | bigint => (isBytes(sum) ? BigInt(`0x0${toHex(sum, "")}`) : (sum as number))

export const mismatch = (stored: unknown, computed: Sum): Failure =>
  new Failure({ _tag: "ChecksumMismatch", stored: asNumber(stored), computed: asNumber(computed) })

export const isSameSum = (stored: unknown, computed: Sum): boolean =>
  isBytes(stored) && isBytes(computed)
    ? stored.length === computed.length && stored.every((byte, k) => byte === computed[k])
    : agrees(stored, computed)

export const verify = (stored: unknown, computed: Sum): void => {
  if (stored !== computed && !isSameSum(stored, computed)) throw mismatch(stored, computed)
}
