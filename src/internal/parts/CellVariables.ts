import type { Node } from "../tree/Node.js"
import {
  type Cell,
  type Computed,
  type Locals,
  type OpenField,
  type RefNode,
  releaseCell,
  type Scribe,
  valueOf
} from "../tree/refs.js"
import type { ComputedRef } from "./refClasses.js"

/** A cell that is filled in this function. */
interface Local {
  readonly variable: string
  /** The length of the path where it was filled. */
  readonly depth: number
  /** The variable may hold a `Late`. */
  readonly late: boolean
  readonly open: OpenField | undefined
}

/** Keeps the cells of one compiled function in its variables. */
export class CellVariables implements Locals {
  private locals = new Map<Cell, Local>()
  /** Cells whose values this function has handed to a call. */
  private readonly published = new Set<Cell>()
  /** The variables that keep a computed Ref's result, and then its inputs. */
  readonly memos = new Map<Computed, ReadonlyArray<string>>()
  /** Cells that a caller has filled. */
  private readonly hoisted = new Map<Cell, string>()

  constructor(readonly g: Scribe) {}

  bind(cell: Cell, variable: string, late: boolean | OpenField): void {
    const open = typeof late === "boolean" ? undefined : late
    this.locals.set(cell, { variable, depth: this.g.path.length, late: late === true, open })
  }

  openField(cell: Cell): OpenField | undefined {
    return this.locals.get(cell)?.open
  }

  isLate(cell: Cell): boolean | undefined {
    return this.locals.get(cell)?.late
  }

  save(): unknown {
    return [...this.locals]
  }

  restore(saved: unknown): void {
    this.locals = new Map(saved as Array<[Cell, Local]> | undefined)
  }

  has(cell: Cell): boolean {
    return this.locals.has(cell)
  }

  /** The length of the path where this function has filled the cell, or -1. */
  depthOf(cell: Cell): number {
    return this.locals.get(cell)?.depth ?? -1
  }

  sourceOf(ref: RefNode): string {
    const { g, hoisted } = this
    if (ref.kind === "Computed") return (ref as ComputedRef).sourceIn(this)
    const local = this.locals.get(ref)
    if (local !== undefined)
      return local.late ? g.apply(valueOf, local.variable) : (local.open?.value ?? local.variable)
    if (!hoisted.has(ref)) hoisted.set(ref, g.persistent(`${g.constant(ref)}.get()`))
    return hoisted.get(ref)!
  }

  publish(node: Pick<Node, "opaque" | "free">): Array<string> {
    const { g } = this
    return [...this.locals].flatMap(([cell, { variable, open }]) => {
      if (!node.opaque && !node.free.includes(cell)) return []
      const slot = `${g.constant(cell)}.value`
      const outer = g.value(slot)
      const lent = open === undefined ? variable : g.value(open.lend)
      g.line(`${slot} = ${lent}`)
      this.published.add(cell)
      return open === undefined ? `${slot} = ${outer}` : [`${slot} = ${outer}`, open.reclaim(lent)]
    })
  }

  releasing(f: string): string {
    const { g } = this
    // What was computed from a cell is kept from one call to the next, until this function ends.
    const releases = [...this.published].map((cell) => {
      const name = g.constant(cell)
      return `if (${name}.keepers !== undefined) ${g.apply(releaseCell, name, `${name}.value`)}`
    })
    // In a function of its own, because code inside a `try` keeps fewer values in registers.
    return releases.length === 0
      ? f
      : `((f) => (x, y, z) => { try { return f(x, y, z) } finally { ${releases.join("; ")} } })(${f})`
  }
}
