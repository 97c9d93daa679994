import { Writer } from "../cursor/Writer.js"
import { isFailure } from "../failure/Failure.js"
import type { Write } from "../tree/Node.js"

/** The least size or offset from `least` on that a codec with steps can hold. */
export const storable = (w: Writer, write: Write, least: number): number => {
  const near = Array.from({ length: 16 }, (_, k) => least + k)
  const round = Array.from({ length: 17 }, (_, k) => Math.ceil(least / 2 ** (k + 4)) * 2 ** (k + 4))
  const holds = (offset: number): boolean => {
    try {
      write(new Writer(new Uint8Array(16), w.limits), offset)
      return true
    } catch (thrown) {
      if (isFailure(thrown)) return false
      throw thrown
    }
  }
  return near.find(holds) ?? round.find(holds) ?? least
}
