import { Recorded, type Site } from "./Recorded.js"

const omittedFields: Site = { codec: "", isPart: true }

/** Below this, leaving out deep fields tells more about a file than leaving out further items. */
const FEW_ITEMS = 2

const sizeOf = (fields: ReadonlyArray<Recorded>): number =>
  fields.reduce((sum, field) => sum + 1 + sizeOf(field.children), 0)

/** `children`, with the items after the first `keep` and before the last as one entry. */
const foldItems = (children: Array<Recorded>, keep: number): Array<Recorded> => {
  const last = children.findLast(({ name }) => typeof name === "number")
  const kept: Array<Recorded> = []
  let run: Recorded | undefined
  for (const child of children) {
    const isLast = child === last && child.omitted === undefined
    if (typeof child.name !== "number" || child.name < keep || isLast || child.failed || child.pinned) {
      kept.push(child)
      run = undefined
      continue
    }
    if (run === undefined) kept.push((run = child.emptyRun()))
    run.absorb(child.omitted ?? 1, child.bitLength, child.even)
  }
  return kept
}

/**
 * Keeps a growing tree within a number of fields. Each time the tree outgrows it, arrays keep half as many items; once
 * they keep very few, the deepest fields go. The fields that are being read stay, so a failure always has its path.
 */
export class Budget {
  private size = 1
  /** A field at this depth keeps no children. */
  private depth = Infinity
  /** The size at which to prune. It is above `maxFields` only if nothing more can go. */
  private ceiling: number

  constructor(
    private readonly root: Recorded,
    public maxItems: number,
    private readonly maxFields: number
  ) {
    this.ceiling = maxFields
  }

  /** Counts a field that is about to be added to `parent`. */
  add(parent: Recorded): void {
    if (this.size > this.ceiling) this.shrink(parent)
    this.size++
  }

  remove(fields: ReadonlyArray<Recorded>): void {
    this.size -= sizeOf(fields)
  }

  /** Call when a field has been read. */
  close(field: Recorded, depth: number): void {
    if (depth < this.depth || field.children.length === 0 || field.pinned) return
    this.remove(field.children)
    this.collapse(field)
    this.size++
  }

  /** Applies the final bounds to what was kept under earlier ones. */
  finish(): void {
    if (this.maxFields !== Infinity) this.shrink(this.root)
  }

  private collapse(field: Recorded): void {
    const entry = new Recorded(field, "(…)", omittedFields, field.bitOffset, field.bitOrder, field.inTunnel)
    entry.absorb(
      field.children.reduce((sum, child) => sum + (child.omitted ?? 1), 0),
      field.bitLength,
      false
    )
    field.children = [entry]
  }

  private shrink(current: Recorded): void {
    const open = new Set(current.outwards())
    for (;;) {
      const { longest, deepest } = this.prune(open)
      if (this.size <= this.maxFields) break
      const items = Math.min(this.maxItems, longest)
      const depth = Math.min(this.depth, deepest)
      if (items > FEW_ITEMS) this.maxItems = Math.max(items >> 1, FEW_ITEMS)
      else if (depth > 1) this.depth = Math.floor(depth * 0.75)
      else if (this.maxItems > 0) this.maxItems = 0
      else break
    }
    this.ceiling = this.size > this.maxFields ? this.size * 2 : this.maxFields
  }

  private prune(open: ReadonlySet<Recorded>): { readonly longest: number; readonly deepest: number } {
    let [longest, deepest] = [0, 0]
    const visit = (field: Recorded, depth: number): void => {
      this.size++
      deepest = Math.max(deepest, depth)
      if (field.children.length === 0) return
      if (depth >= this.depth && !open.has(field) && !field.failed && !field.pinned) this.collapse(field)
      else field.children = foldItems(field.children, this.maxItems)
      longest = Math.max(longest, field.children.length)
      for (const child of field.children) visit(child, depth + 1)
    }
    this.size = 0
    visit(this.root, 0)
    return { longest, deepest }
  }
}
