import { encodeAlone } from "../../internal/engines/known.js"
import { emitBranches } from "../../internal/parts/control.js"
import { emitDeterminantRead } from "../../internal/parts/emitDeterminant.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import type { Determinant } from "../../internal/tree/shape.js"
import { FEW_CASES } from "./dispatch.js"

// A tag that is text of a constant size is compared and written as its bytes, so that no string is made or converted.

const LONGEST = 16

const isShortText = (determinant: Determinant): determinant is Extract<Determinant, { kind: "Stored" }> => {
  if (determinant.kind !== "Stored") return false
  const { shape, min, max, mayChange } = determinant.node
  return shape.kind === "Payload" && min === max && min > 0 && max <= LONGEST * 8 && !mayChange
}

export const bytesOfTag = (determinant: Determinant, tag: unknown): Array<number> | undefined =>
  isShortText(determinant)
    ? [...encodeAlone(determinant.node, tag).bytes.subarray(0, determinant.node.min / 8)]
    : undefined

const inFours = <A>(items: ReadonlyArray<A>): Array<Array<A>> =>
  Array.from({ length: Math.ceil(items.length / 4) }, (_, k) => items.slice(k * 4, k * 4 + 4))

/** Emits the read of a tag. Bytes that spell none of `tags`, as those write it, are left to the tag's codec. */
export const emitTagRead = (g: ReadEmitter, determinant: Determinant, tags: ReadonlyArray<unknown>): string => {
  if (!isShortText(determinant) || tags.length === 0) return emitDeterminantRead(g, determinant)
  const length = determinant.node.min / 8
  const areFew = tags.length <= FEW_CASES
  g.flush()
  if (g.phase !== 0 || (!areFew && length > 4)) return emitDeterminantRead(g, determinant)
  const spellings = tags.map((known) =>
    inFours(bytesOfTag(determinant, known)!).map((bytes) => bytes.reduce((word, byte, k) => word | (byte << (k * 8))))
  )
  const tag = g.variable()
  g.line(`if (i + ${length} <= end) {`)
  const loads = Array.from({ length }, (_, k) => `u[i + ${k}] << ${(k % 4) * 8}`)
  const words = inFours(loads).map((bytes) => g.value(bytes.join(" | ")))
  const test = (k: number): string => words.map((word, n) => `${word} === ${g.literal(spellings[k][n])}`).join(" && ")
  const found = areFew
    ? `${tags.map((known, k) => `${test(k)} ? ${g.literal(known)} : `).join("")}undefined`
    : `${g.constant(new Map(tags.map((known, k) => [spellings[k][0], known])))}.get(${words[0]})`
  g.line(`${tag} = ${found} }`)
  emitBranches(g, [
    [`if (${tag} !== undefined)`, () => g.line(`i += ${length}`)],
    ["else", () => g.line(`${tag} = ${emitDeterminantRead(g, determinant)}`)]
  ])
  return tag
}
