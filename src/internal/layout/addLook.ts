import type { Writer } from "../cursor/Writer.js"
import { LENGTH, type Look, LOOK, MAX_INDEX, STORED, STRIDE } from "./Errands.js"
import { linkerOf, slowDown } from "./Linker.js"

/** Leaves an errand: when the region ends, the bytes from this place on must give `value`. */
export const addLook = (w: Writer, look: Look, index: number, bit: number, value: unknown): void => {
  if (index > MAX_INDEX) throw slowDown(w, look.shortcut)
  const { errands } = linkerOf(w)
  const at = errands.add(w, look, index)
  errands.numbers[at + STORED] = bit
  errands.numbers[at + LENGTH] = LOOK
  errands.hasLooks = true
  const { values } = errands
  while (values.length < at / STRIDE) values.push(undefined)
  values[at / STRIDE] = value
}
