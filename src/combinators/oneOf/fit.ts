import { isBytes } from "../../internal/cursor/bits.js"
import type { Node } from "../../internal/tree/Node.js"
import { sameValue } from "../../internal/tree/sameValue.js"
import type { Domain, StructShape } from "../../internal/tree/shape.js"

// How well a value suits an alternative, found without writing it. An encoder alone would not tell: a struct ignores
// keys that it does not have, and a transform may take anything.

/** As far as the tree shows, the value encodes. The other grades get worse in order. */
export const FITS = 0
const OUT_OF_RANGE = 1
const WRONG_INSIDE = 2
export const WRONG_KIND = 3

type Members = Readonly<Record<string | number, unknown>>

const kindIf = (isRight: boolean): number => (isRight ? FITS : WRONG_KIND)

const ofDomain = (domain: Domain | undefined, value: unknown): number => {
  if (domain === undefined || domain.kind === "OneOf") return FITS
  if (domain.kind === "Float" || domain.kind === "Steps") return kindIf(typeof value === "number")
  if (domain.kind === "Integer" ? !Number.isInteger(value) : typeof value !== "bigint") return WRONG_KIND
  const n = value as number
  return n < (domain.min ?? n) || n > (domain.max ?? n) ? OUT_OF_RANGE : FITS
}

/** The keys that a value may have beside its struct's own. Behind a transform it may have any. */
type Extra = ReadonlyArray<string> | "any"

const NO_EXTRA: Extra = []

const inside = (node: Node, value: unknown, extra: Extra): number =>
  Math.min(gradeOf(node, value, extra === "any" ? extra : NO_EXTRA), WRONG_INSIDE)

const ofStruct = ({ fields, tuple, caseName }: StructShape, value: unknown, extra: Extra): number => {
  if (typeof value !== "object" || value === null || Array.isArray(value) !== tuple) return WRONG_KIND
  const members = value as Members
  const isKept = (key: string): boolean =>
    extra.includes(key) ||
    members[key] === undefined ||
    (key === "_tag" && caseName !== undefined) ||
    fields.some((field) => `${field.key}` === key && !field.derived && !field.node.isVoid)
  if (extra !== "any" && !Object.keys(value).every(isKept)) return WRONG_KIND
  for (const { key, node, derived } of fields) {
    if (derived || node.isVoid || (members[key] === undefined && node.spec.hasDefault)) continue
    const grade = inside(node, members[key], extra)
    if (grade !== FITS) return grade
  }
  return FITS
}

const ofItems = (item: Node, items: ArrayLike<unknown>, extra: Extra): number => {
  for (let k = 0; k < items.length; k++) {
    const grade = inside(item, items[k], extra)
    if (grade !== FITS) return grade
  }
  return FITS
}

const gradeOf = (node: Node, value: unknown, extra: Extra): number => {
  const { shape } = node
  if (node.isVoid) return kindIf(value === undefined || extra !== NO_EXTRA)
  if (value === undefined && node.spec.hasDefault) return FITS
  switch (shape.kind) {
    case "Leaf":
      return ofDomain(shape.domain, value)
    case "Payload":
      return kindIf(shape.encoding === undefined ? isBytes(value) : typeof value === "string")
    case "Struct":
      return ofStruct(shape, value, extra)
    case "Array":
    case "Loop":
    case "Terminated": {
      const into = "into" in shape ? shape.into : undefined
      if (into !== undefined) return kindIf(value instanceof into || extra === "any")
      return Array.isArray(value) ? ofItems(shape.item, value, extra) : WRONG_KIND
    }
    case "Union": {
      const name = (value as Members | undefined)?._tag
      const chosen = shape.cases.find((entry) => entry.name === name)?.node
      if (chosen !== undefined) return Math.min(gradeOf(chosen, value, extra), WRONG_INSIDE)
      if (name !== "Unknown" || shape.fallback === undefined) return WRONG_KIND
      return gradeOf(shape.fallback, value, extra === "any" ? extra : ["_tag", "tag"])
    }
    case "Optional": {
      const { _tag, value: some } = (value ?? {}) as Members
      return _tag === "Some" ? inside(shape.inner, some, extra) : kindIf(_tag === "None")
    }
    case "When":
      return sameValue(value, shape.otherwise) ? FITS : gradeOf(shape.inner, value, extra)
    case "Mapped":
      if (shape.encode !== undefined) return gradeOf(shape.inner, shape.encode(value), "any")
      // A `refine` passes its value through.
      return node.spec.readBack === undefined ? gradeOf(shape.inner, value, extra) : FITS
    case "Suspend":
      return gradeOf(shape.resolve(), value, extra)
    case "Pointer":
      return shape.none === undefined ? gradeOf(shape.inner, value, extra) : FITS
    case "Region":
    case "Order":
    case "Checksummed":
    case "Enclosed":
      return gradeOf(shape.inner, value, extra)
    default:
      // An inner `oneOf` among them, which judges its own part of the value.
      return FITS
  }
}

/** A callback that is given a value of another alternative's type may throw anything. */
export const grade = (alternative: Node, value: unknown): number => {
  try {
    return gradeOf(alternative, value, NO_EXTRA)
  } catch {
    return WRONG_INSIDE
  }
}
