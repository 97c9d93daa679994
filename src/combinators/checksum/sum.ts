import { copyShifted, viewOf } from "../../internal/cursor/bits.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { Failure } from "../../internal/failure/Failure.js"
import { domainOf, type Node } from "../../internal/tree/Node.js"
import type { RefNode } from "../../internal/tree/refs.js"

type Sum = number | bigint

export interface Plan {
  readonly inner: Node
  readonly sum: Node
  readonly algorithm: RefNode
  readonly path: ReadonlyArray<string | number>
}

/** Lets a number stand for a bigint, and the reverse, so that any algorithm goes with any codec. */
const asStored = (sum: Node, computed: Sum): Sum => {
  const kind = domainOf(sum)?.kind
  return kind === "BigInt" ? BigInt(computed) : kind === "Integer" ? Number(computed) : computed
}

/** The checksum of what lies between `start` and the cursor, which is whole bytes. */
export const sumOf = (
  { algorithm, sum }: Plan,
  cursor: Reader | Writer,
  start: number,
  value: unknown,
  edit?: (bytes: Uint8Array) => void
): Sum => {
  const offset = start - cursor.base
  const [index, length] = [Math.floor(offset / 8), (cursor.position - start) / 8]
  const inPlace = offset % 8 === 0 && edit === undefined
  const bytes = inPlace
    ? viewOf(cursor.bytes, index, length)
    : copyShifted(cursor.bytes, index, offset % 8, length, cursor.lsb)
  edit?.(bytes)
  return asStored(sum, (algorithm.get() as (bytes: Uint8Array, value: unknown) => Sum)(bytes, value))
}

export const verify = (stored: unknown, computed: Sum): void => {
  if (stored !== computed) throw new Failure({ _tag: "ChecksumMismatch", stored: stored as Sum, computed })
}

export const paddingSince = (start: number, cursor: Reader | Writer): number => (start - cursor.position) & 7
