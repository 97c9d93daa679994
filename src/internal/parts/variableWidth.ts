import type { Codec } from "../../Codec.js"
import type { Reader } from "../cursor/Reader.js"
import type { ReadEmitter } from "../tree/emitters.js"
import type { Node } from "../tree/Node.js"
import type { RefNode } from "../tree/refs.js"
import type { ShapeOf } from "../tree/shape.js"
import { emitBranches } from "./control.js"
import { notIntegerIn } from "./fixed.js"
import { parametrised } from "./parametrised.js"
import { emitWindowWrite, nextWord, WINDOW_BITS } from "./window.js"

/** The source of the four bytes from `i` on. Near the end of the region, its last byte stands in for those that are missing. */
const wordUpToEnd = (lsb: boolean): string => {
  const last = [0, 1, 2].map(
    (k) => `u[${k === 0 ? "i" : `Math.min(i + ${k}, end - 1)`}] << ${lsb ? k * 8 : 24 - k * 8}`
  )
  return `i + 4 <= end ? ${nextWord(lsb)} : ${last.join(" | ")}`
}

const emitRead = (g: ReadEmitter, self: Node, width: string, signed: boolean): string => {
  g.flush()
  const { engine, bit, lsb } = g
  const { choose } = self.shape as ShapeOf<"Dynamic">
  const result = g.variable()
  const fromWord = (): void => {
    const word = g.value(wordUpToEnd(lsb))
    const top = lsb ? `${word} >>> ${bit} << (32 - ${width})` : `${word} << ${bit}`
    g.line(`${result} = ${width} === 0 ? 0 : ${top} ${signed ? ">>" : ">>>"} (32 - ${width})`)
    g.advanceBy(width)
  }
  // It is handed the width, on behalf of a node that reads no Ref, so that no cell has to be filled and released.
  const read = (r: Reader, given: unknown): unknown => engine.reader(choose(given))(r)
  const fits = `${bit} + ${width} <= 32 && (i + 4 <= end || (i < end && ${width} <= ${g.remaining}))`
  emitBranches(g, [
    [`if (!(${notIntegerIn(width, 0, 63)}) && ${fits})`, fromWord],
    ["else", () => g.line(`${result} = ${g.callWith(choose(0), read, undefined, width)}`)]
  ])
  return result
}

/** `uint` or `int` with its width from a Ref. */
export const ofVariableWidth = (
  name: string,
  ref: RefNode,
  signed: boolean,
  make: (width: number) => Codec<number>
): Codec<number> => {
  const narrow = (width: string): string => `!(${notIntegerIn(width, signed ? 1 : 0, WINDOW_BITS)})`
  return parametrised({
    name,
    ref,
    maxParameter: 53,
    minBits: 0,
    maxBits: 53,
    make,
    emitRead: (g, self) => emitRead(g, self, g.value(g.ref(ref)), signed),
    emitWrite: (g, value, self) => {
      const width = g.value(g.ref(ref))
      const low = `${value} & ((1 << ${width}) - 1)`
      const kept = signed ? `${value} << (32 - ${width}) >> (32 - ${width})` : `(${low})`
      emitWindowWrite(
        g,
        self,
        value,
        `${narrow(width)} && typeof ${value} === "number" && ${kept} === ${value}`,
        low,
        width
      )
    }
  })
}
