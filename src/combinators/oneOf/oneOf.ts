import type { Codec } from "../../Codec.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { callbackKit } from "../../internal/parts/voids.js"
import { eitherOf } from "../../internal/tree/extent.js"
import { cellsFor } from "../../internal/tree/inScope.js"
import { define, HOLDS, LINKS, nodeOf } from "../../internal/tree/Node.js"
import { rateOf } from "./budget.js"
import { emitOneOfRead } from "./emitRead.js"
import { emitOneOfWrite } from "./emitWrite.js"
import { firstByteOf } from "./FirstByte.js"
import { adjusts, tidiesKeys } from "./judge.js"
import { oneOfReader } from "./read.js"
import type { Choice } from "./rivals.js"
import { oneOfReadBack, oneOfWriter } from "./write.js"

/**
 * Alternatives with no common tag. Decoding takes the first that succeeds, and if none does, it reports the one that got
 * furthest. Going back is charged to `limits.maxBacktrackBytes`.
 *
 * Encoding takes the first that reads the value back as it is, and whose bytes no earlier one would decode. If all that
 * take the value would round it, the one that comes nearest is used.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const tagged = (tag: number, bits: number) => Codec.struct({ tag: Codec.magic([tag]), n: Codec.uint(bits) })
 * const Count = Codec.oneOf([tagged(1, 8), tagged(2, 16)])
 * Codec.encodeSync(Count)({ n: 300 }) // => Uint8Array.of(2, 1, 44)
 * Codec.decodeSync(Count)(Uint8Array.of(1, 7)) // => { n: 7 }
 * ```
 */
export const oneOf = <const Codecs extends ReadonlyArray<Codec<unknown>>>(
  codecs: Codecs
): Codec<Codecs[number]["Type"]> => {
  if (!Array.isArray(codecs) || codecs.length === 0)
    throw mistake("oneOf", `expected an array of one or more codecs, got ${show(codecs)}`)
  const alternatives = Array.from(codecs, (codec, k) => nodeOf(codec, `oneOf's alternative ${k}`))
  const cells = [...new Set(alternatives.flatMap(cellsFor))]
  const choice: Choice = {
    alternatives,
    cells,
    firstByte: firstByteOf(alternatives),
    rate: rateOf(alternatives),
    shortcuts: alternatives.map(() => ({ isOff: false }))
  }
  return define({
    ...(alternatives.every((node) => node.takesRest === "always") && { takesRest: "always" }),
    label: "oneOf",
    kit: callbackKit,
    shape: { kind: "OneOf", alternatives },
    extent: eitherOf(alternatives),
    children: alternatives,
    isVoid: alternatives.every((node) => node.isVoid),
    traits: LINKS | HOLDS,
    readBack: oneOfReadBack(choice),
    reader: (engine) => oneOfReader(alternatives, engine),
    writer: (engine) => oneOfWriter(choice, engine),
    emitRead: (g, self) => emitOneOfRead(g, self, alternatives),
    emitWrite: (g, value, self) => emitOneOfWrite(g, choice, value, self),
    emitReadBack: (_, value) =>
      alternatives.some((node) => node.opaque || adjusts(node) || tidiesKeys(node)) ? undefined : value
  })
}
