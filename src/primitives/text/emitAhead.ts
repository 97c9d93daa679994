import { determinantExtent } from "../../internal/parts/determinant.js"
import type { Ahead } from "../../internal/parts/payload.js"
import { encodeAlone } from "../../internal/engines/known.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Determinant } from "../../internal/tree/shape.js"
import { integerRange } from "../integerRange.js"
import type { TextFormat } from "./TextFormat.js"

// The length of text is known only once it is converted, but is stored in front of it. To convert it once, it goes in
// first, at the place where its length will most likely end.

/** Longer text is measured first, so that a sink can take it in pieces. */
const LONGEST = 4096

/** The least length that `prefix` needs more than its fewest bytes for. */
const widensAt = (prefix: Node, least: number, most: number): number => {
  let [low, high] = [least, most + 1]
  while (low < high) {
    const middle = (low + high) >> 1
    if (encodeAlone(prefix, middle).position > prefix.min) high = middle
    else low = middle + 1
  }
  return low
}

/** The source of the likely number of bytes from `i` to the text, where it starts on a byte boundary. */
const gapOf = (g: WriteEmitter, value: string, size: Determinant | undefined): string | undefined => {
  const prefix = determinantExtent(size)
  if (g.phaseAfter(prefix.phase) !== 0) return undefined
  const least = (g.phase! + prefix.min) / 8
  if (size?.kind !== "Stored") return `${least}`
  const range = integerRange(size.node)
  if (range === undefined) return undefined
  if (isFixed(prefix)) return `${least}`
  if (g.phase !== 0 || prefix.max > 128 || size.node.takesRest !== "never") return undefined
  return `(${value}.length < ${widensAt(size.node, Math.max(range.min, 0), Math.min(range.max, LONGEST))} ? ${least} : ${least + 1})`
}

export const emitAhead = (
  g: WriteEmitter,
  value: string,
  size: Determinant | undefined,
  put: NonNullable<TextFormat["put"]>
): Ahead | undefined => {
  const gap = gapOf(g, value, size)
  if (gap === undefined) return undefined
  const prefix = determinantExtent(size)
  // With this much room the length cannot make the buffer grow, which would leave the text behind.
  const slack = Math.ceil(prefix.max / 8) + (isFixed(prefix) ? 0 : 4) + Number(g.phase !== 0)
  const fits = `${value}.length <= ${LONGEST} && i + ${value}.length * 3 + ${slack} <= u.length`
  const start = g.value(`typeof ${value} === "string" && ${fits} ? i + ${gap} : -1`)
  const length = g.value(`${start} < 0 ? -1 : ${g.apply(put, value, "u", start)}`)
  const inPlace = `${length} >= 0 && i === ${start}`
  if (isFixed(prefix)) return { length, inPlace, repair: "" }
  // A varint of two bytes is stored as a word of four.
  const kept = g.value(`${length} < 0 ? 0 : u[${start}] | u[${start} + 1] << 8`)
  return { length, inPlace, repair: `u[i] = ${kept}; u[i + 1] = ${kept} >> 8` }
}
