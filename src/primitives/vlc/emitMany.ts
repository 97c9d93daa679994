import { nextWord } from "../../internal/parts/window.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import type { PrefixDecoder } from "./Decoder.js"

/**
 * `PrefixDecoder.readMany` as source. The shared method slows down once it has met several kinds of arrays,
 * which a copy for each array never does.
 */
export const emitReadMany = (
  g: ReadEmitter,
  { entries, values, rootBits }: PrefixDecoder,
  items: string,
  counter: string,
  to: string
): void => {
  const { lsb } = g
  g.line(`if (i + 4 < end) {`)
  const held = g.variable("8 - b")
  const buffer = g.variable(lsb ? "u[i++] >> b" : `u[i++] << (32 - ${held})`)
  g.line(`for (; ${counter} + 1 < ${to} && i + 4 <= end; ${counter} += 2) {`)
  g.line(`${buffer} |= ${nextWord(lsb)} ${lsb ? "<<" : ">>>"} ${held}`)
  const [first, second] = [0, 1].map(() => {
    const slot = lsb ? `${buffer} & ${(1 << rootBits) - 1}` : `${buffer} >>> ${32 - rootBits}`
    const entry = g.value(`${g.constant(entries)}[${slot}]`)
    g.line(lsb ? `${buffer} = ${buffer} >>> ${entry} | 0` : `${buffer} <<= ${entry}`)
    return entry
  })
  g.line(`if (${first} <= 0 || ${second} <= 0) break`)
  g.line(`${items}[${counter}] = ${g.constant(values)}[${first} >> 6]`)
  g.line(`${items}[${counter} + 1] = ${g.constant(values)}[${second} >> 6]`)
  g.line(`i += (31 - ${held}) >> 3; ${held} = (${held} | 24) - ((${first} + ${second}) & 31) }`)
  g.line(`i -= (${held} + 7) >> 3; b = (0 - ${held}) & 7 }`)
}
