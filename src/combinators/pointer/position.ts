import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { isFailure } from "../../internal/failure/Failure.js"
import { Label, offsetIn } from "../../internal/layout/Block.js"
import { checkpoint } from "../../internal/layout/checkpoint.js"
import { claimAll, frameOf, inputOf, Place } from "../../internal/layout/frames.js"
import { blockOf, linkerOf } from "../../internal/layout/Linker.js"
import { exactly } from "../../internal/tree/extent.js"
import { asCodec, asItIs, LEAVES, Node } from "../../internal/tree/Node.js"
import { type Cell, Late } from "../../internal/tree/refs.js"

// Where the Ref outlives the position's region, later pointers may send targets there. So that region is laid out last,
// and when it is read, none of its bytes count as left over.

const placeRead = (r: Reader, enclosed: boolean): Place => {
  const frame = frameOf(r)
  if (enclosed) claimAll(frame)
  return new Place(offsetIn(inputOf(r).anchor, r.anchor, r.position), frame)
}

class FixedPlace extends Late {}

const placeWritten = (w: Writer, enclosed: boolean): Late => {
  const { input, anchor, position, slack } = w
  const block = blockOf(w)
  const linker = linkerOf(w)
  const label = new Label(block, position)
  const late = new (slack === 0 ? FixedPlace : Late)(() =>
    offsetIn(input, linker.ask(new Label(block, anchor, 0)), linker.ask(label))
  )
  late.formula = () => offsetIn(input, block.anchorAt, label.at)
  late.block = block
  if (slack === 0) late.value = offsetIn(input, anchor, position)
  if (enclosed) linker.escape(w)
  return late
}

const mayMove = (held: unknown): boolean => held instanceof Late && !(held instanceof FixedPlace)

/** A field that reads a position which may still move gets a guess, and must not fail for good because of that. */
const excusing = (cell: Cell, node: Node): Node =>
  new Node({
    ...node.spec,
    emitWrite: undefined,
    writer: (engine) => {
      const write = engine.writer(node)
      return (w, value) => {
        if (!mayMove(cell.value)) return write(w, value)
        const takeBack = checkpoint(w)
        try {
          write(w, value)
        } catch (thrown) {
          if (!isFailure(thrown) || !linkerOf(w).excuse()) throw thrown
          takeBack()
          linkerOf(w).escape(w)
        }
      }
    }
  })

const positionNode = (outputs: ReadonlyArray<readonly [Cell, enclosed: boolean]>): Node =>
  new Node({
    label: "position",
    shape: { kind: "Leaf", domain: undefined },
    extent: exactly(0),
    isVoid: true,
    readBack: asItIs,
    traits: outputs.length === 0 ? 0 : LEAVES,
    expose: (cell, enclosed) => {
      cell.guard = (user) => excusing(cell, user)
      return positionNode([...outputs, [cell, enclosed]])
    },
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
export const position: Codec<void> & { readonly "~Offset": number } = /* @__PURE__ */ (() =>
  asCodec(positionNode([])) as never)()
