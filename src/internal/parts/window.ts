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

/**
 * Emits a read from a 32-bit window that starts at the position: in its top bits for most significant bit first, in its
 * low bits otherwise. `decode` gives the sources of a test that the fast path applies, of the width and of the value.
 */
export const emitWindowRead = (
  g: ReadEmitter,
  self: Node,
  decode: (window: string) => { readonly test: string; readonly width: string; readonly value: string },
  slow: () => string = () => g.call(self)
): string => {
  forgetPhase(g)
  const result = g.variable()
  const label = g.name("fast")
  g.line(`${label}: { if (i + 4 <= end) {`)
  const { test, width, value } = decode(g.value(`${nextWord(g.lsb)} ${g.lsb ? ">>" : "<<"} b`))
  g.line(`if (${test}) { ${result} = ${value}`)
  g.advanceBy(width)
  g.line(`break ${label} } }`)
  g.line(`${result} = ${slow()} }`)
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
