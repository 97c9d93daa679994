import type { Writer } from "../../internal/cursor/Writer.js"
import { movePrefix } from "../../internal/cursor/writing.js"
import type { Shortcut } from "../../internal/layout/haste.js"
import { slowDown } from "../../internal/layout/Linker.js"
import { linkCount, markCount } from "../../internal/layout/linking.js"
import { patch } from "../../internal/layout/scope.js"
import { emitThereAndBack, writtenBits } from "../../internal/parts/control.js"
import { emitHastily } from "../../internal/parts/emitHastily.js"
import { digitsOf, maxOf, settle } from "../../internal/parts/solve.js"
import { asStored, storedWriter } from "../../internal/parts/stored.js"
import { mayHave } from "../../internal/tree/below.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Layout } from "../../internal/tree/Layout.js"
import { ALIGNS, CUSTOM, domainOf, LEAVES, type Node, PENDS, type Write } from "../../internal/tree/Node.js"
import { Late, type OpenField, type RefNode, UNSET } from "../../internal/tree/refs.js"
import type { Field } from "../../internal/tree/shape.js"
import { isDescribing } from "./deriving.js"

// `LateField` for a hasty writer in compiled code, as a variable and an index to patch.

/** An errand stores the field. */
const TAKEN: unique symbol = Symbol()

const isOpen = (g: WriteEmitter, variable: string): string => `${variable} === ${g.constant(UNSET)}`

const isWholeBytes = (node: Node): boolean => isFixed(node) && node.phase === 0

/** Whether the struct's late fields can be variables. One of variable width moves what follows it, once it is known. */
export const canOpen = (self: Node, layout: Layout, late: ReadonlyArray<Field>): boolean =>
  late.every((field, k) => {
    const { node, cells } = field
    if (node.shape.kind === "Array" || !isDescribing(layout, field)) return false
    if (cells.length !== 1 || layout.exports?.includes(cells[0]) || node.mayDefer || node.free.length > 0) return false
    if (node.traits & (CUSTOM | ALIGNS)) return false
    const staysInPlace = self.free.length === 0 && !self.defers && !mayHave(self, ALIGNS | LEAVES | CUSTOM | PENDS)
    return isFixed(node) || (k === 0 && node.phase === 0 && node.min > 0 && staysInPlace)
  })

/** What a codec's own writer finds in the cell. It may settle that, but nothing can wait for it. */
const lender = ({ node }: Field, shortcut: Shortcut): ((w: Writer, held: unknown) => unknown) => {
  const fromSize = (size: unknown): unknown => asStored(node, size)
  return (w, held) => {
    if (held !== UNSET && held !== TAKEN) return held
    const late = new Late(() => {
      throw slowDown(w, shortcut)
    })
    if (held === TAKEN) late.formula = late.demand
    else Object.assign(late, { fromSize, codec: node })
    return late
  }
}

const reclaimed = (w: Writer, shortcut: Shortcut, held: unknown, lent: unknown): unknown => {
  if (held !== UNSET) return held
  if ((lent as Late).formula !== undefined) throw slowDown(w, shortcut)
  return (lent as Late).value
}

const giveUp = (w: Writer, shortcut: Shortcut): never => {
  throw slowDown(w, shortcut)
}

/** Emits the part of `solve` that serves a Ref which rises in equal steps. Any other leaves the variable open. */
const emitLinear = (g: WriteEmitter, variable: string, ref: RefNode, actual: string): void => {
  const at = (x: string): string => g.value(`(${variable} = ${x}, Number(${g.ref(ref)}))`)
  const start = at("0")
  g.line(`if (${start} !== ${actual}) {`)
  const x = g.value(`(${actual} - ${start}) / (${at("1")} - ${start})`)
  g.line(`if (!(Number.isSafeInteger(${x}) && ${x} > 0 && (${variable} = ${x}, Number(${g.ref(ref)}) === ${actual})))`)
  g.line(`${variable} = ${g.constant(UNSET)} }`)
}

/** Emits the part of `settle` that serves a sum of open fields with weights. Any other leaves them open. */
const emitDigits = (g: WriteEmitter, fields: ReadonlyArray<Opened>, ref: RefNode, actual: string): void => {
  const set = (digit: (k: number) => string): string =>
    fields.map((one, k) => `${one.variable} = ${digit(k)}`).join(", ")
  const at = (digit: (k: number) => string): string => g.value(`(${set(digit)}, Number(${g.ref(ref)}))`)
  g.line(`if (${fields.map((one) => isOpen(g, one.variable)).join(" && ")} && typeof ${actual} === "number") {`)
  const base = at(() => "0")
  const weights = fields.map((_, place) => `${at((k) => `${Number(k === place)}`)} - ${base}`)
  const maxes = g.constant(fields.map(({ node }) => maxOf(node)))
  const digits = g.value(g.apply(digitsOf, `${actual} - ${base}`, `[${weights}]`, maxes))
  g.line(`if (${at((k) => `${digits}[${k}]`)} !== ${actual}) ${set(() => g.constant(UNSET))} }`)
}

/** Writes the field at the end, and moves it to its place. */
const insert = (w: Writer, write: Write, value: unknown, position: number, reserved: number): void => {
  const { index: end, position: before } = w
  write(w, value)
  movePrefix(w.bytes, (position - w.base) / 8 + reserved, end, w.index, reserved)
  w.index -= reserved
  if (w.sealed > position) w.sealed += w.position - before
}

export interface Opened extends OpenField {
  readonly variable: string
  /** Emits the write of its value, when its struct ends. */
  close(): void
}

export const emitOpen = (g: WriteEmitter, field: Field, shortcut: Shortcut): Opened => {
  const { node } = field
  const { lsb, block } = g
  g.flush()
  const variable = g.variable(g.constant(UNSET))
  const index = g.phase === 0 && isWholeBytes(node) ? g.value("i") : undefined
  const position = index === undefined ? g.value(writtenBits(g)) : `w.base + ${index} * 8`
  const marks = g.value(g.apply(markCount, "w"))
  const links = isFixed(node) ? undefined : g.value(g.apply(linkCount, "w"))
  for (let left = node.min; left > 0; left -= 32) g.bits("0", Math.min(left, 32))
  const stop = g.apply(giveUp, "w", g.constant(shortcut))
  const isNumber = domainOf(node)?.kind === "Integer"
  const fromSize = (size: string): string => (isNumber ? size : g.apply(asStored, g.constant(node), size))
  const store = (): void => {
    const write = storedWriter(node, g.engine)
    if (links !== undefined) {
      g.line(
        `if (${g.bit} !== 0 || (${position} - w.base) % 8 !== 0 || ${g.apply(linkCount, "w")} !== ${links}) ${stop}`
      )
      const put = (w: Writer, value: unknown, at: number): void => insert(w, write, value, at, node.min / 8)
      return void g.callWith(node, put, 0, variable, position)
    }
    if (index === undefined || node.spec.plain === undefined || g.lsb !== lsb) {
      return void g.callWith(
        node,
        (w: Writer, value: unknown, at: number) => patch(w, at, write, value, lsb),
        0,
        variable,
        position
      )
    }
    const { inBounds } = g
    emitThereAndBack(g, () => {
      g.line(`i = ${index}`)
      Object.assign(g, { phase: 0, inBounds: true })
      g.write(node, variable)
      g.flush()
    })
    g.inBounds = inBounds
  }
  return {
    node,
    lsb,
    variable,
    get place() {
      return g.block === block ? index : undefined
    },
    isFree: `${isOpen(g, variable)} && ${g.apply(markCount, "w")} === ${marks}`,
    take: `${variable} = ${g.constant(TAKEN)}`,
    value: `(typeof ${variable} === "symbol" ? ${stop} : ${variable})`,
    lend: g.apply(lender(field, shortcut), "w", variable),
    reclaim: (lent) => `${variable} = ${g.apply(reclaimed, "w", g.constant(shortcut), variable, lent)}`,
    settle: (ref, actual) => {
      if (ref.kind === "Cell") return g.line(`if (${isOpen(g, variable)}) ${variable} = ${fromSize(actual)}`)
      const open = ref.cells.filter((cell) => g.openField(cell) !== undefined)
      if (isNumber && open.length === 1) {
        g.line(`if (${isOpen(g, variable)} && typeof ${actual} === "number") {`)
        emitLinear(g, variable, ref, actual)
        g.line("}")
      }
      const fields = open.map((cell) => g.openField(cell) as Opened)
      const areNumbers = open.every(({ idle }, k) => idle === 0 && domainOf(fields[k].node)?.kind === "Integer")
      if (open.length > 1 && areNumbers) emitDigits(g, fields, ref, actual)
      g.line(`if (${fields.map((one) => isOpen(g, one.variable)).join(" || ")}) {`)
      g.attemptFor({ opaque: false, free: ref.cells, kit: {} }, g.apply(settle, g.constant(ref), actual))
      g.line("}")
    },
    close: () => {
      g.flush()
      g.line(`if (${isOpen(g, variable)}) ${variable} = ${fromSize(`${g.constant(field.cells[0])}.idle`)}`)
      g.line(`if (${variable} !== ${g.constant(TAKEN)}) {`)
      emitHastily(g, shortcut, store)
      g.line("}")
    }
  }
}
