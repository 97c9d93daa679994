import { determinantExtent } from "../../internal/parts/determinant.js"
import type { Ahead } from "../../internal/parts/payload.js"
import { encodeAlone } from "../../internal/engines/known.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import { ALIGNS, CUSTOM, type Node } from "../../internal/tree/Node.js"
import type { Determinant } from "../../internal/tree/shape.js"
import { integerRange } from "../integerRange.js"
import type { TextFormat } from "./TextFormat.js"

// The length of text is known only once it is converted, but is stored in front of it. To convert it once, it goes in
// first, at the place where its length will most likely end.

/** Longer text is measured first, so that a sink can take it in pieces. */
const LONGEST = 4096

/** The most bytes of text that are saved from the write of its size. */
const MOST_KEPT = 8

const bytesFor = (prefix: Node, length: number): number => {
  try {
    return encodeAlone(prefix, length).position / 8
  } catch {
    return Infinity
  }
}

/** The source of the bytes that `prefix` takes for the length of `value`, from `least` on. */
const widthOf = (prefix: Node, value: string, least: number): string | undefined => {
  const bytes = bytesFor(prefix, least)
  if (bytes === Infinity) return undefined
  let [low, high] = [least + 1, LONGEST + 1]
  while (low < high) {
    const middle = (low + high) >> 1
    if (bytesFor(prefix, middle) > bytes) high = middle
    else low = middle + 1
  }
  const wider = low > LONGEST ? undefined : widthOf(prefix, value, low)
  return wider === undefined ? `${bytes}` : `(${value}.length < ${low} ? ${bytes} : ${wider})`
}

/** Whether it writes its bits one after the other, and looks at nothing else. */
const isStraight = ({ shape, spec, traits, free }: Node): boolean =>
  ["Leaf", "Struct", "Transform", "Constant", "Check", "OneOf"].includes(shape.kind) &&
  (traits & (CUSTOM | ALIGNS)) === 0 &&
  free.length === 0 &&
  (spec.children ?? []).every(isStraight)

/**
 * How far the write of a size may reach past its end. A varint of two bytes is stored as a word of four, and a choice may
 * try a wider alternative first.
 */
const overrunOf = (prefix: Node): number =>
  isFixed(prefix) ? 0 : integerRange(prefix) === undefined ? (prefix.max - prefix.min) / 8 + 2 : 2

/** The source of the likely number of bytes from `i` to the text, where it starts on a byte boundary. */
const gapOf = (g: WriteEmitter, value: string, size: Determinant | undefined): string | undefined => {
  const prefix = determinantExtent(size)
  if (g.phaseAfter(prefix.phase) !== 0) return undefined
  const least = `${(g.phase! + prefix.min) / 8}`
  if (size?.kind !== "Stored") return least
  const { node } = size
  const range = integerRange(node)
  if (range === undefined && !(node.weight < 100 && isStraight(node))) return undefined
  if (isFixed(prefix)) return least
  if (g.phase !== 0 || prefix.max > 128 || node.takesRest !== "never" || overrunOf(node) > MOST_KEPT) return undefined
  return widthOf(node, value, Math.max(range?.min ?? 0, 0))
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
  const slack = Math.ceil(prefix.max / 8) + (isFixed(prefix) ? 0 : MOST_KEPT) + Number(g.phase !== 0)
  const fits = `${value}.length <= ${LONGEST} && i + ${value}.length * 3 + ${slack} <= u.length`
  const start = g.value(`typeof ${value} === "string" && ${fits} ? i + ${gap} : -1`)
  const length = g.value(`${start} < 0 ? -1 : ${g.apply(put, value, "u", start)}`)
  const inPlace = `${length} >= 0 && i === ${start}`
  const kept = Array.from({ length: size?.kind === "Stored" ? overrunOf(size.node) : 0 }, (_, k) =>
    g.value(`${length} < 0 ? 0 : u[${start} + ${k}]`)
  )
  return { length, inPlace, repair: kept.map((byte, k) => `u[i + ${k}] = ${byte}`).join("; ") }
}
