import type { Node } from "../tree/Node.js"
import {
  type Cell,
  type Computed,
  type Locals,
  type OpenField,
  type RefNode,
  releaseCell,
  type Scribe,
  UNSET,
  valueOf
} from "../tree/refs.js"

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
  private readonly memos = new Map<Computed, ReadonlyArray<string>>()
  /** Cells that a caller has filled. */
  private readonly hoisted = new Map<Cell, string>()

  constructor(private readonly g: Scribe) {}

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

  sourceOf(ref: RefNode): string {
    const { g, hoisted } = this
    if (ref.kind === "Computed") return this.computed(ref)
    const local = this.locals.get(ref)
    if (local !== undefined)
      return local.late ? g.apply(valueOf, local.variable) : (local.open?.value ?? local.variable)
    if (!hoisted.has(ref)) hoisted.set(ref, g.persistent(`${g.constant(ref)}.get()`))
    return hoisted.get(ref)!
  }

  private computed(ref: Computed): string {
    const { g, memos } = this
    if (ref.inputs.length === 0) return g.apply(ref.f)
    const depth = Math.max(...ref.cells.map((cell) => this.locals.get(cell)?.depth ?? -1))
    if (depth < 0) return `${g.constant(ref)}.get()`
    // Inputs that are new in each round of the innermost loop need no comparison, unless they were used before.
    const mayRepeat =
      memos.has(ref) ||
      ref.cells.some((cell) => this.openField(cell)) ||
      g.path.slice(depth).some((step) => typeof step === "object")
    if (!memos.has(ref)) memos.set(ref, [g.persistent("0"), ...ref.inputs.map(() => g.persistent(g.constant(UNSET)))])
    const [result, ...seen] = memos.get(ref)!
    const inputs = ref.inputs.map(() => g.persistent("0"))
    const each = (source: (k: number) => string, separator: string): string =>
      inputs.map((_, k) => source(k)).join(separator)
    const load = each((k) => `${inputs[k]} = ${this.sourceOf(ref.inputs[k])}`, ", ")
    const run = `(${result} = ${g.apply(ref.f, ...inputs)}, ${each((k) => `${seen[k]} = ${inputs[k]}`, ", ")}, ${result})`
    const same = each((k) => `Object.is(${seen[k]}, ${inputs[k]})`, " && ")
    return `(${load}, ${mayRepeat ? `${same} ? ${result} : ${run}` : run})`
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
