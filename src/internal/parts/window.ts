import type { ReadEmitter, WriteEmitter } from "../tree/emitters.js"
import type { Node } from "../tree/Node.js"
import { emitBranches, forgetPhase } from "./control.js"

// Fast paths for codes of variable width. Whatever they cannot do, failures included, is left to the node's own code.

/** At least this many bits of a window are valid. */
export const WINDOW_BITS = 25

/** The source of the four bytes from `i` on, as one integer in the bit order. */
export const nextWord = (lsb: boolean): string =>
  lsb
    ? "(u[i] | u[i + 1] << 8 | u[i + 2] << 16 | u[i + 3] << 24)"
    : "(u[i] << 24 | u[i + 1] << 16 | u[i + 2] << 8 | u[i + 3])"

/** `nextWord` where fewer than four bytes are left. Zeros stand in for the others. */
const lastWord = (bytes: Uint8Array, index: number, end: number, lsb: boolean): number => {
  let word = 0
  for (let k = 0; index + k < end; k++) word |= bytes[index + k] << (lsb ? k * 8 : 24 - k * 8)
  return word
}

/** The sources of a test that the fast path applies, of the code's width and of its value. */
interface Decoded {
  readonly test: string
  readonly width: string
  readonly value: string
}

/**
 * Emits a read from a 32-bit window that starts at the position: in its top bits for most significant bit first, in its
 * low bits otherwise. Its last `bit` bits are not valid. What `decode` finds must depend on the code's own bits alone.
 */
export const emitWindowRead = (
  g: ReadEmitter,
  self: Node,
  decode: (window: string, bit: string) => Decoded,
  slow: () => string = () => g.call(self)
): string => {
  g.flush()
  const { bit, lsb } = g
  const result = g.variable()
  const word = `(i + 4 <= end ? ${nextWord(lsb)} : ${g.apply(lastWord, "u", "i", "end", `${lsb}`)})`
  const { test, width, value } = decode(g.value(`${word} ${lsb ? ">>" : "<<"} ${bit}`), bit)
  const fast = (): void => {
    g.line(`${result} = ${value}`)
    g.advanceBy(width)
  }
  emitBranches(g, [
    [`if (${test} && (i + 4 <= end || ${width} <= ${g.remaining}))`, fast],
    ["else", () => g.line(`${result} = ${slow()}`)]
  ])
  return result
}

/** Emits a write of the low `width` bits of `raw`, at most `WINDOW_BITS`, where `test` holds. */
export const emitWindowWrite = (
  g: WriteEmitter,
  self: Node,
  value: string,
  test: string,
  raw: string,
  width: string
): void => {
  forgetPhase(g)
  const store = (): void => {
    const bits = g.value(width)
    // The bytes after the code get zeros, which later fields write over.
    const word = g.value(
      g.lsb ? `u[i] & ((1 << b) - 1) | (${raw}) << b` : `(u[i] & (0xff00 >> b)) << 24 | (${raw}) << (32 - b - ${bits})`
    )
    for (let k = 0; k < 4; k++) g.line(`u[i + ${k}] = ${word} >>> ${g.lsb ? k * 8 : 24 - k * 8}`)
    g.advanceBy(bits)
  }
  emitBranches(g, [
    [`if (i + 4 <= u.length && ${test})`, store],
    ["else", () => g.call(self, value)]
  ])
}
