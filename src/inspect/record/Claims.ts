import { type Node, type Read, SKIPS } from "../../internal/tree/Node.js"
import type { ByKind } from "../../internal/tree/shape.js"
import type { Inspection } from "../Inspection.js"

/** These read all that lies between their start and their end, and nothing else, if their children do. */
const gapless: ByKind<boolean> = {
  Leaf: true,
  Unstored: true,
  Struct: true,
  Array: true,
  Loop: true,
  Terminated: true,
  Union: true,
  OneOf: true,
  Payload: true,
  Optional: true,
  When: true,
  Transform: true,
  Scaled: true,
  Sentinel: true,
  Tagged: true,
  Check: true,
  Default: true,
  Context: true,
  Through: true,
  Enumeration: true,
  Constant: true,
  Rule: true,
  Dynamic: true,
  Align: true,
  Order: true,
  Checksummed: true,
  Region: true,
  Suspend: false,
  Enclosed: false,
  Pointer: false,
  Lazy: false,
  Unclaimed: false,
  Peek: false
}

const solid = new WeakMap<Node, boolean>()

/** Whether a node claims exactly the bits that it moves over, so that its children need not be watched. */
export const isSolid = (node: Node): boolean => {
  const { shape, spec } = node
  // What these read is not the input, or belongs to the field that follows.
  if (shape.kind === "Peek" || (shape.kind === "Enclosed" && shape.transformed)) return true
  let known = solid.get(node)
  if (known === undefined) {
    const skips = shape.kind === "Region" && ((spec.traits ?? 0) & SKIPS) !== 0
    known = gapless[shape.kind] && !skips && !spec.opaque && (spec.children ?? []).every(isSolid)
    solid.set(node, known)
  }
  return known
}

/** The bytes of the input that fields have read. */
export class Claims {
  private readonly starts: Array<number> = []
  private readonly ends: Array<number> = []
  /** The claims before this one stay as they are, because those after it may be taken back. */
  private floor = 0

  /** `read`, noting what `node` claims apart from the claims of its children. */
  watch(node: Node, read: Read): Read {
    if (!isSolid(node) && node.shape.kind !== "Payload") return read
    return (r) => {
      const start = r.position
      const value = read(r)
      this.add(start, r.position)
      return value
    }
  }

  add(fromBit: number, toBit: number): void {
    if (toBit <= fromBit) return
    const { starts, ends } = this
    const [start, end] = [Math.floor(fromBit / 8), Math.ceil(toBit / 8)]
    // A table and its targets take turns, so a claim often goes on from the one before the last.
    for (let k = starts.length - 1; k >= this.floor && k >= starts.length - 4; k--) {
      if (start < starts[k] || start > ends[k]) continue
      ends[k] = Math.max(ends[k], end)
      return
    }
    starts.push(start)
    ends.push(end)
  }

  /** Returns a function that takes back all that is claimed from now on. */
  mark(): () => void {
    const count = (this.floor = this.starts.length)
    return () => void (this.floor = this.starts.length = this.ends.length = count)
  }

  gaps(size: number): NonNullable<Inspection<unknown>["unclaimed"]> {
    // A gap lies where all claims that have started have also ended, so starts and ends can be sorted apart.
    const starts = Float64Array.from([...this.starts, size]).sort()
    const ends = Float64Array.from([0, ...this.ends]).sort()
    const gaps = []
    for (let k = 0; k < starts.length; k++)
      if (starts[k] > ends[k]) gaps.push({ offset: ends[k], length: starts[k] - ends[k] })
    return gaps
  }
}
