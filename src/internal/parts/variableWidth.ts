import type { Codec } from "../../Codec.js"
import type { Reader } from "../cursor/Reader.js"
import type { ReadEmitter } from "../tree/emitters.js"
import type { Node } from "../tree/Node.js"
import type { RefNode } from "../tree/refs.js"
import type { ShapeOf } from "../tree/shape.js"
import { notIntegerIn } from "./fixed.js"
import { parametrised } from "./parametrised.js"
import { emitWindowRead, emitWindowWrite, WINDOW_BITS } from "./window.js"

const emitRead = (g: ReadEmitter, self: Node, width: string, signed: boolean): string => {
  const { engine, lsb } = g
  const { choose } = self.shape as ShapeOf<"Dynamic">
  // It is handed the width, on behalf of a node that reads no Ref, so that no cell has to be filled and released.
  const read = (r: Reader, given: unknown): unknown => engine.reader(choose(given))(r)
  return emitWindowRead(
    g,
    self,
    (window, bit) => ({
      test: `!(${notIntegerIn(width, 0, 63)}) && ${bit} + ${width} <= 32`,
      width,
      value: `${width} === 0 ? 0 : ${lsb ? `${window} << (32 - ${width})` : window} ${signed ? ">>" : ">>>"} (32 - ${width})`
    }),
    () => g.callWith(choose(0), read, undefined, width)
  )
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
