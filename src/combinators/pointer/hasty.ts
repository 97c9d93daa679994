import type { Writer } from "../../internal/cursor/Writer.js"
import { fillBits } from "../../internal/cursor/writing.js"
import { addLook } from "../../internal/layout/addLook.js"
import { type Look, MAX_INDEX, type Slot } from "../../internal/layout/Errands.js"
import { mayTake } from "../../internal/layout/haste.js"
import { HastyPlace } from "../../internal/layout/HastyPlace.js"
import { standsAlone } from "../../internal/layout/standsAlone.js"
import { emitBranches, emitIfAligned } from "../../internal/parts/control.js"
import { disagrees, narrowed } from "../../internal/parts/determinant.js"
import { emitDeterminantWrite } from "../../internal/parts/emitDeterminant.js"
import { sameValue } from "../../internal/tree/compare.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import type { Engine, Node, Write } from "../../internal/tree/Node.js"
import { type Cell, isLate } from "../../internal/tree/refs.js"
import { emitErrand, errandWriter, hurries } from "./errand.js"
import { emitWithCells, type PointerPlan } from "./plan.js"
import { givenSlot, slotOf } from "./slots.js"

// Which errand a hasty writer makes of a pointer.

/** Writes a pointer that has a target, if it can, and tells whether it has. */
type TryWrite = (w: Writer, value: unknown) => boolean

const ELSEWHERE = -2

/** The landmark that the offset counts from, or -1 for the start of the present region. */
const originOf = (w: Writer, { from }: PointerPlan): number => {
  if (typeof from === "string") return from === "region" || !w.inner ? -1 : ELSEWHERE
  const place = (from as Cell).value
  return place instanceof HastyPlace && place.errand >= w.floor && place.linker === w.linker ? place.errand : ELSEWHERE
}

/** The offset, where it is given and an errand can hold it, and otherwise -1. */
const givenOffset = ({ offset, none }: PointerPlan): number => {
  if (offset.kind === "Stored") return -1
  if (offset.kind === "Ref") for (const { value } of offset.ref.cells) if (isLate(value) && value.isPending) return -1
  const given = narrowed(offset.kind === "Ref" ? offset.ref.get() : offset.value)
  return typeof given === "number" && (given & (MAX_INDEX - 1)) === given && given !== none ? given : -1
}

const viewOf = ({ inner, from, view, shortcut }: PointerPlan, engine: Engine, lsb: boolean): Look | undefined => {
  if (!view || typeof from !== "string" || !standsAlone(inner)) return undefined
  const read = engine.reader(inner)
  return { shortcut, lsb, isView: true, gives: (r, value) => sameValue(read(r), value), id: 0 }
}

export const hastyWriter = (plan: PointerPlan, write: Write, engine: Engine): TryWrite => {
  const { inner, offset, shortcut } = plan
  const asErrand = errandWriter(inner, write)
  const kindFor = (lsb: boolean): Slot | Look | undefined =>
    offset.kind === "Stored" ? slotOf(plan, offset.node, lsb) : (givenSlot(plan) ?? viewOf(plan, engine, lsb))
  const kinds: Array<Slot | Look | false | undefined> = []
  return (w, value) => {
    const kind = hurries(w, shortcut) && (kinds[Number(w.lsb)] ??= kindFor(w.lsb) ?? false)
    const from = kind ? originOf(w, plan) : ELSEWHERE
    if (!kind || from === ELSEWHERE) return false
    const place = offset.kind === "Stored" ? w.index : givenOffset(plan)
    if (place < 0) return false
    if (offset.kind === "Stored") for (let left = offset.node.min; left > 0; left -= 24) fillBits(w, Math.min(left, 24))
    if (plan.view) addLook(w, kind as Look, place, 0, value)
    else asErrand(w, kind as Slot, place, value, from)
    return true
  }
}

/** A test of whether an errand will do, and what emits it. */
type Shortened = readonly [tests: ReadonlyArray<string>, emit: (value: string, from?: string) => void]

const storedErrand = (g: WriteEmitter, plan: PointerPlan, node: Node): Shortened | undefined => {
  const slot = slotOf(plan, node, g.lsb)
  const emit = (value: string, from?: string): void => {
    const place = g.value("i")
    for (let left = node.min; left > 0; left -= 32) g.bits("0", Math.min(left, 32))
    emitErrand(g, plan.inner, slot!, place, value, from)
  }
  return slot && [[], emit]
}

const givenErrand = (g: WriteEmitter, plan: PointerPlan, source: () => string): Shortened | undefined => {
  const slot = givenSlot(plan)
  const look = viewOf(plan, g.engine, g.lsb)
  if (slot === undefined && look === undefined) return undefined
  const given = g.variable()
  const tests = [
    `typeof (${given} = ${source()}) === "number" && (${given} & ${MAX_INDEX - 1}) === ${given}`,
    ...(plan.none === undefined ? [] : [`${given} !== ${g.literal(plan.none)}`])
  ]
  const emit = (value: string, from?: string): void =>
    slot === undefined
      ? g.line(g.apply(addLook, "w", g.constant(look), given, "0", value))
      : emitErrand(g, plan.inner, slot, given, value, from)
  return [tests, emit]
}

const errandFor = (g: WriteEmitter, plan: PointerPlan): Shortened | undefined => {
  const { offset, from } = plan
  if (typeof from !== "string" && offset.kind === "Ref") return undefined
  if (offset.kind === "Stored") return storedErrand(g, plan, offset.node)
  if (offset.kind === "Constant") return givenErrand(g, plan, () => `${offset.value}`)
  if (!offset.ref.cells.some((cell) => g.openField(cell))) return givenErrand(g, plan, () => g.ref(offset.ref))
  const field = g.openField(offset.ref)
  const place = field?.place
  const slot = place === undefined ? undefined : slotOf(plan, field!.node, field!.lsb)
  return slot && [[field!.isFree], (value) => (g.line(field!.take), emitErrand(g, plan.inner, slot, place!, value))]
}

export const emitPointerWrite = (g: WriteEmitter, plan: PointerPlan, value: string, self: Node): void => {
  const { offset, none, from } = plan
  const errand = errandFor(g, plan)
  if (errand === undefined) return g.call(self, value)
  const origin = typeof from === "string" ? undefined : emitWithCells(g, from, g.apply(originOf, "w", g.constant(plan)))
  const tests = [
    mayTake(g, plan.shortcut),
    ...(from === "region" ? [] : [origin === undefined ? "!w.inner" : `${origin} >= 0`]),
    ...(none === undefined ? [] : [`${value}?._tag === "Some"`]),
    ...errand[0]
  ]
  const some = (): void => errand[1](none === undefined ? value : g.value(`${value}.value`), origin)
  const absent = (): void => emitDeterminantWrite(g, offset, g.value(g.literal(none)), disagrees(offset))
  const aligned = (): void =>
    emitBranches(g, [
      [`if (${tests.join(" && ")})`, some],
      ...(none === undefined ? [] : [[`else if (${value}?._tag === "None")`, absent] as const]),
      ["else", () => g.call(self, value)]
    ])
  emitIfAligned(g, aligned, () => g.call(self, value))
}
