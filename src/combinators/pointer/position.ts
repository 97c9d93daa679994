import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { Label, offsetIn } from "../../internal/layout/Block.js"
import { frameOf, inputOf, Place } from "../../internal/layout/frames.js"
import { blockOf, linkerOf } from "../../internal/layout/Linker.js"
import { exactly } from "../../internal/tree/extent.js"
import { asCodec, LEAVES, Node } from "../../internal/tree/Node.js"
import { type Cell, Late } from "../../internal/tree/refs.js"
import type { HasOffset } from "../struct/types.js"

// A Ref that outlives the position's region cannot send targets there, so its place counts as lying in the input.

const placeRead = (r: Reader, enclosed: boolean): Place =>
  new Place(offsetIn(inputOf(r).anchor, r.anchor, r.position), enclosed ? inputOf(r) : frameOf(r))

const placeWritten = (w: Writer, enclosed: boolean): Late => {
  const { input, anchor, position, slack } = w
  const block = blockOf(w)
  const linker = linkerOf(w)
  const label = new Label(block, position)
  const late = new Late(() => offsetIn(input, linker.ask(new Label(block, anchor, 0)), linker.ask(label)))
  late.formula = () => offsetIn(input, block.anchorAt, label.at)
  late.block = enclosed ? undefined : block
  if (slack === 0) late.value = offsetIn(input, anchor, position)
  else if (enclosed) linker.escape(w)
  return late
}

const positionNode = (outputs: ReadonlyArray<readonly [Cell, enclosed: boolean]>): Node =>
  new Node({
    label: "position",
    shape: { kind: "Leaf", domain: undefined },
    extent: exactly(0),
    isVoid: true,
    traits: outputs.length === 0 ? 0 : LEAVES,
    expose: (cell, enclosed) => positionNode([...outputs, [cell, enclosed]]),
    reader: () => (r) => {
      for (const [cell, enclosed] of outputs) cell.passed = placeRead(r, enclosed)
    },
    writer: () => (w) => {
      for (const [cell, enclosed] of outputs) cell.passed = placeWritten(w, enclosed)
    }
  })

/**
 * A field that takes no bits and is not in the value. Its Ref is its offset in the input, in whole bytes.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Table = Codec.struct({ version: Codec.uint(8), start: Codec.position }).pipe(
 *   Codec.extend(({ start }) => ({ name: Codec.pointer(Codec.uint(8), Codec.cstring(), { from: start }) }))
 * )
 * Codec.encodeSync(Table)({ version: 7, name: "a" }) // => Uint8Array.of(7, 1, 0x61, 0)
 * ```
 */
export const position: Codec<void> & HasOffset = /* @__PURE__ */ (() =>
  asCodec(positionNode([])) as Codec<void> & HasOffset)()
