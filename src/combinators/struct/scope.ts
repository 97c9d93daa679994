import type { Writer } from "../../internal/cursor/Writer.js"
import { mayTake, type Shortcut } from "../../internal/layout/haste.js"
import { holding } from "../../internal/layout/scope.js"
import { emitBranches } from "../../internal/parts/control.js"
import type { Emitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import { type CellEmitter, isVisible, type Layout, type Members, type Scope } from "../../internal/tree/Layout.js"
import { CUSTOM, HOLDS, LEAVES, LINKS, Node, PENDS, type Write } from "../../internal/tree/Node.js"
import { emitReadBack, readBack, runOf } from "../../internal/tree/readBack.js"
import { type Cell, isLate, Late, NEEDED, restoreCells, saveCells, UNSET, withCells } from "../../internal/tree/refs.js"
import type { Field, StructShape } from "../../internal/tree/shape.js"
import { fieldsBack } from "../../internal/tree/structBack.js"
import { type Run, Trial } from "../../internal/tree/Trial.js"
import { canOpen, emitOpen, type Opened } from "./emitOpen.js"
import { measuring } from "./fields.js"
import { flagFinder } from "./flags.js"

/** Takes what a struct inside has left in a cell. */
const takePassed = (cell: Cell): unknown => {
  const { passed } = cell
  cell.passed = undefined
  return passed
}

/** Ends the derived fields among `values`, but for those that a struct around this one can still see. */
const closeFields = (w: Writer, values: ReadonlyArray<unknown>, exported: ReadonlyArray<unknown>): void => {
  for (let k = values.length - 1; k >= 0; k--) {
    const value = values[k]
    if (isLate(value) && !exported.includes(value)) value.close(w)
  }
}

/** Whether the field's cells must hold what its value reads back as. */
const mayChange = (field: Field): boolean => field.node.mayChange && field.cells.length > 0 && isVisible(field)

/** `readBack`, worked out only if a codec that is built at run time asks for it. */
const readBackOnDemand = (node: Node, value: unknown, run: Run | undefined): Late =>
  new Late(() => readBack(node, value, run))

export class FieldScope implements Scope {
  readonly cells: ReadonlyArray<Cell>
  readonly traits: number
  readonly Parent: typeof Node = Node
  readonly measured = new Map<Field, ReadonlyArray<Field>>()
  private readonly exports: ReadonlyArray<Cell>
  /** Derived fields that are known only when the data that they describe has been written. */
  private readonly late: Array<Field> = []
  /** The cells that may hold such a field, also from a struct inside. */
  private readonly open: ReadonlyArray<Cell>

  /** Set where the struct may have `flags`. */
  private readonly findFlags: (() => ReadonlyArray<Cell>) | undefined
  private found: ReadonlyArray<Cell> | undefined = undefined

  private readonly shortcut: Shortcut = { isOff: false }

  constructor({ fields, exports = [] }: StructShape) {
    const { late } = this
    for (const field of fields) {
      if (!field.derived) continue
      const users = measuring(fields, field)
      if (users.length === 0) late.push(field)
      else this.measured.set(field, users)
    }
    const imports = fields.flatMap((field) => field.imports ?? [])
    const open = [...late.flatMap((field) => field.cells), ...imports.filter((cell) => cell.derived)]
    const links = late.some(({ node }) => !isFixed(node)) || fields.some(({ node }) => node.traits & (CUSTOM | PENDS))
    const leaves = exports.some((cell) => open.includes(cell))
    this.cells = [...fields.flatMap((field) => field.cells), ...imports]
    this.traits = open.length === 0 ? 0 : HOLDS | (links ? LINKS : 0) | (leaves ? LEAVES : 0)
    this.exports = exports
    this.open = open
    this.findFlags = flagFinder(
      fields,
      this.cells.filter((cell) => cell.derived && !exports.includes(cell)),
      imports
    )
  }

  private get flags(): ReadonlyArray<Cell> {
    return (this.found ??= this.findFlags?.() ?? [])
  }

  save(): ReadonlyArray<unknown> {
    return saveCells(this.cells)
  }

  restore(saved: ReadonlyArray<unknown>): void {
    restoreCells(this.cells, saved)
  }

  pause(): () => void {
    const saved = this.save()
    // A nested struct may have ended while the codec around it waits, and other runs use the same cells meanwhile.
    const passed = this.cells.map(takePassed)
    return () => {
      this.restore(saved)
      this.cells.forEach((cell, k) => (cell.passed = passed[k]))
    }
  }

  fill(field: Field, item: unknown, w?: Writer): void {
    const { node, cells, imports, used } = field
    const held = w !== undefined && mayChange(field) ? (used ? readBack : readBackOnDemand)(node, item, w) : item
    for (const cell of cells) cell.value = held
    if (imports !== undefined) for (const cell of imports) cell.value = takePassed(cell)
  }

  end(w?: Writer): void {
    if (w !== undefined && this.open.length > 0) closeFields(w, saveCells(this.open), saveCells(this.exports))
    for (const cell of this.exports) cell.passed = cell.value
  }

  around(given: Write, layout: Layout): Write {
    const foreseeing: Write = (w, value) =>
      this.flags.length > 0
        ? withCells(this.flags, this.foresee(w, layout, value), () => given(w, value))
        : given(w, value)
    const write = this.findFlags === undefined ? given : foreseeing
    if (this.open.length === 0) return write
    return (w, value) => (w.sink === undefined ? write(w, value) : holding(w, () => write(w, value)))
  }

  /** What each of `flags` holds before its field is written. */
  private foresee(w: Writer, layout: Layout, value: unknown): Array<unknown> {
    const outer = this.save()
    try {
      fieldsBack(layout, value as Members, Trial.by(layout, w, false, this.flags), readBack)
      return this.flags.map((cell) => (cell.value === true ? NEEDED : UNSET))
    } catch {
      // Writing the value says what is wrong with it.
      return this.flags.map(() => UNSET)
    } finally {
      this.restore(outer)
    }
  }

  emitWrite(g: WriteEmitter, layout: Layout, value: string, self: Node, fields: (cells: CellEmitter) => void): void {
    const { late, shortcut } = this
    if (this.flags.length > 0) return g.call(self, value)
    if (late.length === 0 || this.open.length > late.length || !canOpen(self, layout, late))
      return g.scope(() => fields(this.emitter(g, self)))
    const cells = this.emitter(g, self, false)
    const opened: Array<Opened> = []
    const open = (field: Field): boolean => {
      if (!late.includes(field)) return false
      opened.unshift(emitOpen(g, field, shortcut))
      g.bind(field.cells, opened[0].variable, opened[0])
      return true
    }
    const end = (): void => (opened.forEach((field) => field.close()), cells.end())
    emitBranches(g, [
      [`if (${mayTake(g, shortcut)})`, () => g.scope(() => fields({ open, fill: cells.fill, end }))],
      ["else", () => g.call(self, value)]
    ])
  }

  /** `self` is given for writing. */
  emitter(g: Emitter, self?: Node, closes = true): CellEmitter {
    const { open, exports } = this
    const writing = self !== undefined
    const variables = new Map<Cell, string>()
    const bind = (cells: ReadonlyArray<Cell>, variable: string, late: boolean): void => {
      g.bind(cells, variable, late)
      for (const cell of cells) variables.set(cell, variable)
    }
    const list = (cells: ReadonlyArray<Cell>): string => `[${cells.map((cell) => variables.get(cell)).join(", ")}]`
    return {
      fill: (field, item) => {
        const { key, node, cells, imports = [], used } = field
        if (!writing || !mayChange(field)) bind(cells, item, writing && this.late.includes(field))
        else if (used)
          bind(
            cells,
            g.field(key, () => emitReadBack(g as WriteEmitter, node, item)),
            false
          )
        else bind(cells, g.value(g.apply(readBackOnDemand, g.constant(node), item, runOf(g as WriteEmitter))), true)
        for (const cell of imports) bind([cell], g.value(g.apply(takePassed, g.constant(cell))), writing || cell.boxed)
      },
      end: () => {
        if (writing && closes && open.length > 0) g.callWith(self, closeFields, 0, list(open), list(exports))
        for (const cell of exports) g.line(`${g.constant(cell)}.passed = ${variables.get(cell)}`)
      }
    }
  }
}

export const scopeOf = (shape: StructShape): Scope | undefined =>
  shape.fields.some(({ cells, imports }) => cells.length > 0 || imports !== undefined)
    ? new FieldScope(shape)
    : undefined
