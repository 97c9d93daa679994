import { noteOf } from "../cursor/notes.js"
import type { Writer } from "../cursor/Writer.js"
import { unfold } from "../tree/below.js"
import { cellsRead } from "../tree/cellsRead.js"
import type { Node } from "../tree/Node.js"
import { readBack } from "../tree/readBack.js"
import { type Cell, saveCells } from "../tree/refs.js"
import type { Run } from "../tree/Trial.js"
import { type Outline, outlineOf, sameItems } from "./outline.js"

// Each level of a recursion may ask what the levels below it read back as, and a transform may be as slow as a
// compressor. So a run recalls both.

interface Entry {
  readonly seen: unknown
  readonly cells: ReadonlyArray<unknown>
  readonly outline: Outline
}

/** How much of a value is looked at, to tell that it has not changed. */
const MEMBERS = 4096

const newTable = <A>(): Map<unknown, A> => new Map()

/** A map takes 0 and -0 for one key. */
const canBeKey = (value: unknown): boolean => value !== 0

const cellsBound = ({ spec }: Node): ReadonlyArray<Cell> => [
  ...(spec.binds ?? []),
  ...(spec.children ?? []).filter((child) => child.opaque).flatMap(cellsBound)
]

/** The cells from outside that the node may read. */
const cellsAround = (node: Node): ReadonlyArray<Cell> =>
  node.once(cellsAround, () => {
    if (unfold(node)?.every(({ free }) => free.length === 0)) return []
    const bound = cellsBound(node)
    return cellsRead(node).filter((cell) => node.free.includes(cell) || !bound.includes(cell))
  })

/** `work`, which gives what `value` reads back as in `node`, done once in a run. */
export const recalled = (node: Node, value: unknown, run: Run, work: () => unknown): unknown => {
  if (run.trial !== undefined || !canBeKey(value)) return work()
  const table = noteOf(run, node.spec, newTable<Entry>)
  const cells = saveCells(cellsAround(node))
  const entry = table.get(value)
  const outline = outlineOf([value], MEMBERS)
  if (entry !== undefined && sameItems(entry.cells, cells) && sameItems(entry.outline, outline)) return entry.seen
  const seen = work()
  table.set(value, { seen, cells, outline })
  return seen
}

/** Marks a run in which a level of a recursion has been read back. */
const IN_RECURSION = {}

/** `readBack` of a node that is built at run time, and so may be a level of a recursion. */
export const readBackLevel = (node: Node, value: unknown, run: Run): unknown => {
  if (!node.opaque || run.trial !== undefined) return readBack(node, value, run)
  noteOf(run, IN_RECURSION, () => true)
  return recalled(node, value, run, () => readBack(node, value, run))
}

/** Below this many bits, mapping a value again costs less than recalling it. */
export const LARGE = 4096

interface Mapped {
  readonly stored: unknown
  readonly members: number
  readonly outline: Outline
}

/** What one transform has stored in one run, as long as neither side has changed since. */
class Stored {
  private readonly table = new Map<unknown, Mapped>()

  set(value: unknown, stored: unknown, bits: number): void {
    const members = MEMBERS + Math.ceil(bits / 8)
    this.table.set(value, { stored, members, outline: outlineOf([value, stored], members) })
  }

  has(value: unknown): boolean {
    const known = this.table.get(value)
    return known !== undefined && sameItems(known.outline, outlineOf([value, known.stored], known.members))
  }

  get(value: unknown): unknown {
    return this.table.get(value)?.stored
  }
}

/** What one transform has made of the values that are worth recalling. */
export class Mappings {
  constructor(private readonly recurses: boolean) {}

  /** Notes that `value` has been written as `stored`, in so many bits. */
  note(w: Writer, value: unknown, stored: unknown, bits: number): void {
    const isLarge = bits >= LARGE && typeof value === "object"
    if (isLarge || (this.recurses && w.notes?.has(IN_RECURSION) && canBeKey(value)))
      noteOf(w, this, () => new Stored()).set(value, stored, bits)
  }

  in(run: Run): Stored | undefined {
    return run.notes?.get(this) as Stored | undefined
  }
}
