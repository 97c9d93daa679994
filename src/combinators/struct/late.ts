import type { Writer } from "../../internal/cursor/Writer.js"
import { fillBits } from "../../internal/cursor/writing.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { trace } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { holding, patch, writeInPasses } from "../../internal/layout/passes.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Write } from "../../internal/tree/Node.js"
import { Late, UNSET } from "../../internal/tree/refs.js"
import type { Field } from "../../internal/tree/shape.js"
import type { Layout } from "./fields.js"
import type { WriteFields } from "./write.js"

/** Settles a derived field whose value a later pass will bring: a pointer's offset, in the first. */
export const NOT_YET: unique symbol = Symbol.for("effect-bitcodec/NotYet")

interface Placeholder {
  readonly field: Field
  readonly late: Late
  readonly position: number
  /** For a field of variable width, its place in `Writer.guesses`. */
  readonly guess: number | undefined
}

const usedTooEarly = (field: Field): never => {
  throw mistake(
    `derived field "${field.key}"`,
    "its value is needed before the encoder has met the data that it describes. Use it first as a size, a count, a flag " +
      "or a tag, or store the field in the value"
  )
}

/** Fills in a placeholder, and tells whether what is written is now right. */
const resolve = (w: Writer, { field, late, position, guess }: Placeholder): boolean => {
  if (late.value === NOT_YET) return true
  const value = late.value === UNSET ? field.cells[0].idle : late.value
  if (guess !== undefined) {
    const right = w.guesses[guess] === value
    w.guesses[guess] = value
    return right
  }
  try {
    patch(w, position, interpreter.writer(field.node), value)
  } catch (thrown) {
    throw trace(thrown, [field.key])
  }
  return true
}

/**
 * Writes a struct with derived fields that only the data after them can settle. One of fixed width is patched, and one of
 * variable width is learned in one pass and written in the next.
 */
export const lateWriter = (layout: Layout, writeFields: WriteFields): Write => {
  const pass = (w: Writer, value: unknown): boolean => {
    const placeholders: Array<Placeholder> = []
    const { drafts } = w
    try {
      writeFields(w, value, (field, write) => {
        const late = new Late(() => usedTooEarly(field))
        const guess = isFixed(field.node) ? undefined : w.nextGuess++
        placeholders.push({ field, late, position: w.position, guess })
        if (guess !== undefined && w.guesses[guess] !== undefined) {
          write(w, w.guesses[guess])
        } else {
          fillBits(w, field.node.min)
          if (guess !== undefined) w.drafts++
        }
        return late
      })
    } finally {
      w.drafts = drafts
    }
    return placeholders.map((placeholder) => resolve(w, placeholder)).every(Boolean)
  }
  const needsPasses = layout.late.some((field) => !isFixed(field.node))
  return (w, value) => holding(w, () => (needsPasses ? writeInPasses(w, () => pass(w, value)) : pass(w, value)))
}
