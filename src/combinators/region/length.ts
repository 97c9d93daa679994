import { sizeReader } from "../../internal/parts/determinant.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { type Failure, invalid } from "../../internal/failure/Failure.js"
import type { Engine } from "../../internal/tree/Node.js"
import type { Determinant } from "../../internal/tree/shape.js"

export const tooShort = (stored: number, adjust: number): Failure =>
  invalid(`the stored length is ${stored}, but must be at least ${adjust}`)

/** Reads a length that is stored with `adjust` added to it. */
export const lengthReader = (size: Determinant, adjust: number, engine: Engine): ((r: Reader) => number) => {
  const readSize = sizeReader(size, engine, "length")
  if (adjust === 0) return readSize
  return (r) => {
    const stored = readSize(r)
    if (stored < adjust) throw tooShort(stored, adjust)
    return stored - adjust
  }
}
