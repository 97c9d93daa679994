import type { Codec } from "../../Codec.js"
import type { RefNode } from "../tree/refs.js"
import { notIntegerIn } from "./fixed.js"
import { parametrised } from "./parametrised.js"
import { emitWindowRead, emitWindowWrite, WINDOW_BITS } from "./window.js"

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
    emitRead: (g, self) => {
      const width = g.value(g.ref(ref))
      return emitWindowRead(g, self, (window) => {
        const low = g.lsb ? `${window} & ((1 << ${width}) - 1)` : `${window} >>> 1 >>> (31 - ${width})`
        return { test: narrow(width), width, value: signed ? `(${low}) << (32 - ${width}) >> (32 - ${width})` : low }
      })
    },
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
