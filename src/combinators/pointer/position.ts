import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { SLACK_BITS, type Writer } from "../../internal/cursor/Writer.js"
import { isFailure } from "../../internal/failure/Failure.js"
import { Label, offsetIn } from "../../internal/layout/Block.js"
import { checkpoint } from "../../internal/layout/checkpoint.js"
import { LANDMARK, type Landmark, LENGTH, MAX_INDEX } from "../../internal/layout/Errands.js"
import { claimAll, frameOf, inputOf, Place } from "../../internal/layout/frames.js"
import { type Shortcut, SlowDown } from "../../internal/layout/haste.js"
import { HastyPlace } from "../../internal/layout/HastyPlace.js"
import { blockOf, linkerOf } from "../../internal/layout/Linker.js"
import { emitBranches } from "../../internal/parts/control.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { exactly } from "../../internal/tree/extent.js"
import { asCodec, asItIs, LEAVES, Node, type NodeSpec } from "../../internal/tree/Node.js"
import { type Cell, Late, UNSET } from "../../internal/tree/refs.js"
import { emitFieldWrite, type FieldSpec } from "../struct/hooks.js"
import { emitWithCells, type PositionCell } from "./plan.js"

// Where the Ref outlives the position's region, later pointers may send targets there. So that region is laid out last,
// and when it is read, none of its bytes count as left over.

/** A cell that the position fills. */
interface Output {
  readonly cell: PositionCell
  readonly enclosed: boolean
  readonly landmark: Landmark
  readonly giveUp: () => never
}

const readPlace = (r: Reader, { cell, enclosed }: Output): void => {
  const frame = frameOf(r)
  if (enclosed) claimAll(frame)
  cell.passed = new Place(offsetIn(inputOf(r).anchor, r.anchor, r.position), frame)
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

/** A hasty writer knows a position only where nothing before it can move. Offsets that count from it need no more. */
const placeInHaste = (w: Writer, { cell, landmark, giveUp }: Output): Late => {
  const linker = linkerOf(w)
  const place = new HastyPlace(giveUp)
  if (w.slack === 0) place.value = offsetIn(w.input, w.anchor, w.position)
  if (!cell.isOrigin) return place
  if (w.index > MAX_INDEX) giveUp()
  place.linker = linker
  place.errand = w.errands
  const at = linker.errands.add(w, landmark, w.index)
  linker.errands.numbers[at + LENGTH] = LANDMARK
  return place
}

const writePlace = (w: Writer, output: Output): void => {
  const { cell, enclosed, landmark } = output
  const hurries = w.hasty && !enclosed && !landmark.shortcut.isOff && (w.slack & SLACK_BITS) === 0
  cell.passed = hurries ? placeInHaste(w, output) : placeWritten(w, enclosed)
}

const mayMove = (held: unknown): boolean =>
  held instanceof Late && !(held instanceof FixedPlace || held instanceof HastyPlace)

/** The offset in the cell, if it is final. */
const fixedIn = ({ value }: Cell): unknown =>
  (value instanceof HastyPlace || value instanceof FixedPlace) && value.value !== UNSET ? value.value : undefined

const hasPointer = ({ shape, spec }: Node): boolean =>
  shape.kind === "Pointer" || (spec.children ?? []).some(hasPointer)

const needsNoExcuse = ({ value }: Cell): boolean => !mayMove(value)

/** Emits the field in line where it gets no guess. If the position is only a number to it, it is kept as one. */
const emitGuarded = (g: WriteEmitter, cell: Cell, node: Node, value: string, self: Node): void => {
  const isNumber = !node.opaque && !hasPointer(node)
  g.flush()
  const held = emitWithCells(g, cell, g.apply(isNumber ? fixedIn : needsNoExcuse, g.constant(cell)))
  const inLine = (): void => {
    if (isNumber) g.bind([cell], held)
    emitFieldWrite(g, node, value)
  }
  emitBranches(g, [
    [`if (${isNumber ? `${held} !== undefined` : held})`, () => g.scope(inLine)],
    ["else", () => g.call(self, value)]
  ])
}

/** A field that reads a position which may still move gets a guess, and must not fail for good because of that. */
const excusing = (cell: Cell, node: Node): Node =>
  new Node({
    ...node.spec,
    emitWrite: undefined,
    emitField: (g, value, self) => emitGuarded(g, cell, node, value, self),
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
  } satisfies FieldSpec as NodeSpec)

const outputTo = (cell: Cell, enclosed: boolean): Output => {
  const shortcut: Shortcut = { isOff: false }
  const giveUp = (): never => {
    throw new SlowDown([shortcut])
  }
  return { cell, enclosed, landmark: { shortcut, id: 0 }, giveUp }
}

const positionNode = (outputs: ReadonlyArray<Output>): Node =>
  new Node({
    label: "position",
    shape: { kind: "Leaf", domain: undefined },
    extent: exactly(0),
    isVoid: true,
    readBack: asItIs,
    traits: outputs.length === 0 ? 0 : LEAVES,
    expose: (cell, enclosed) => {
      cell.guard = (user) => excusing(cell, user)
      return positionNode([...outputs, outputTo(cell, enclosed)])
    },
    reader: () => (r) => {
      for (const output of outputs) readPlace(r, output)
    },
    writer: () => (w) => {
      for (const output of outputs) writePlace(w, output)
    },
    emitRead: (g) => {
      if (outputs.length > 0) g.flush()
      for (const output of outputs) g.line(`${g.handOver()}; ${g.apply(readPlace, "r", g.constant(output))}`)
      return "undefined"
    },
    emitWrite: (g, _, self) => {
      for (const output of outputs) g.callWith(self, writePlace, 0, g.constant(output))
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
