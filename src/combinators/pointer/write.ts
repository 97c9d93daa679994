import type * as Option from "effect/Option"
import type { Writer } from "../../internal/cursor/Writer.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { type Failure, invalid } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"
import { type Block, Target } from "../../internal/layout/Block.js"
import { addCheck, type Check, checkAction, readsAs } from "../../internal/layout/checks.js"
import { blockBehind } from "../../internal/layout/HastyPlace.js"
import { withPresentCells } from "../../internal/layout/Link.js"
import { whenLinked } from "../../internal/layout/linkedCells.js"
import { linkerOf } from "../../internal/layout/Linker.js"
import { agrees, determinantWriter, disagrees } from "../../internal/parts/determinant.js"
import { isSome } from "../../internal/parts/option.js"
import { openCell, solverFor } from "../../internal/parts/solve.js"
import { storable } from "../../internal/parts/storable.js"
import { sameValue } from "../../internal/tree/compare.js"
import type { Engine, Write } from "../../internal/tree/Node.js"
import { isLate, type Late, pendingIn, type RefNode, saveCells } from "../../internal/tree/refs.js"
import { hastyWriter } from "./hasty.js"
import { type PointerPlan, positionBehind } from "./plan.js"
import { toBase, toOffset } from "./read.js"
import { beforeTarget, passesFieldsOut, share } from "./share.js"
import { addTarget, nextByte, writeTarget } from "./target.js"

/** Says which region the target goes to, and what its offset counts from. Returns the block of that place. */
const setOrigin = (w: Writer, target: Target, { from }: PointerPlan): unknown => {
  if (from === "region") return undefined
  const place = positionBehind(from)?.value as Late | undefined
  target.home = ((isLate(place) ? blockBehind(place) : undefined) as Block | undefined)?.home
  if (from === "input") return undefined
  if (from.kind === "Cell" && isLate(place)) {
    target.from = place.formula as () => number
  } else if (pendingIn(from).length === 0) {
    const base = toBase(from.get())
    target.from = () => base
  } else {
    target.from = whenLinked<void, number>(from.cells, () => toBase(from.get()))
    linkerOf(w).escape(w)
  }
  return place?.block
}

const meansNone = (offset: unknown): Failure =>
  invalid(`the offset ${show(offset)} means that there is no target, but the value has one`)

/** For an offset in a Ref that only the linker can work out: checks that it has come out as the target's. */
const checkOffset = (w: Writer, target: Target, ref: RefNode, plan: PointerPlan): void => {
  const stored = whenLinked<void, unknown>(ref.cells, () => ref.get())
  linkerOf(w).later(w, () => {
    if (toOffset(plan, stored()) !== target.offset) throw disagrees(plan.offset)(stored(), target.offset)
    if (agrees(stored(), plan.none)) throw meansNone(stored())
  })
}

const setDerivedOffset = (w: Writer, target: Target, ref: RefNode, plan: PointerPlan): void => {
  if (plan.view) throw invalid("a view needs an offset that is given: the encoder cannot tell where its bytes are")
  const cell = openCell(ref)!
  const solver = solverFor(ref, cell)
  solver.leaveToLinker(() => target.offset, { block: target, cause: [target.serial, ", as the offset of "] })
  if (ref === cell) return
  target.offsetFor = solver.sizeFor
  checkOffset(w, target, ref, plan)
}

/** The offset is computed from a position, or from a derived field that an earlier pointer has taken. */
const setPendingOffset = (w: Writer, target: Target, ref: RefNode, plan: PointerPlan): void => {
  const stored = whenLinked<void, unknown>(ref.cells, () => ref.get())
  const pending = pendingIn(ref)
  target.varies = true
  target.offsetFor = () => Math.floor(Number(stored()))
  const leader = pending.find((late) => late.fromSize !== undefined)?.block
  if (leader instanceof Target && leader.home === target.home && leader.same === undefined) {
    target.leader = leader
    ;(leader.followers ??= []).push(target)
  }
  if (target.leader?.host !== target.host || pending.length > 1) linkerOf(w).escape(w)
  checkOffset(w, target, ref, plan)
}

const addViewCheck = (w: Writer, target: Target, { inner, cells }: PointerPlan, value: unknown): void => {
  const check: Check = (r) => {
    const seen = interpreter.reader(inner)(r)
    return sameValue(seen, value) ? undefined : `the data at offset ${target.offset} ${readsAs(seen, value)}`
  }
  const missing = (): string => `the bytes at offset ${target.offset} do not decode, and a view writes none`
  addCheck(
    w,
    target,
    checkAction(w, () => [target.at, target.at, target.serial], check, cells, [], missing),
    inner
  )
}

const generalWriter = (plan: PointerPlan, write: Write, writeOffset: Write): Write => {
  const { inner, offset, none, view, from } = plan
  const mayShare = plan.share && !passesFieldsOut(inner)
  const setOffset = (w: Writer, target: Target): void => {
    if (offset.kind === "Stored") {
      if (!offset.node.lossy) return
      const writeLater = withPresentCells(offset.node, writeOffset)
      target.offsetFor = (least) => storable(w, writeLater, least)
      return
    }
    if (offset.kind === "Ref" && openCell(offset.ref) !== undefined)
      return setDerivedOffset(w, target, offset.ref, plan)
    target.kind = view ? "view" : "given"
    if (offset.kind === "Ref" && pendingIn(offset.ref).length > 0) return setPendingOffset(w, target, offset.ref, plan)
    const given = toOffset(plan, offset.kind === "Ref" ? offset.ref.get() : offset.value)
    if (agrees(given, none)) throw meansNone(given)
    target.offsetFor = () => given
  }
  return (w, value) => {
    const linker = linkerOf(w)
    if (offset.kind === "Stored") linker.link(w, offset.node, writeOffset, () => target.offset)
    const target: Target = addTarget(w, "floating", nextByte(w))
    target.align = plan.align
    target.order = plan.order ?? target.order
    const base = setOrigin(w, target, plan)
    setOffset(w, target)
    if (view) return addViewCheck(w, target, plan, value)
    if (target.kind !== "floating") return writeTarget(w, target, write, value)
    // A place that the value gives may lie past the data, and an unsigned offset cannot lead back from it.
    if (typeof from !== "string" && positionBehind(from) === undefined && pendingIn(from).length === 0) {
      const { offsetFor = (least: number): number => least } = target
      target.offsetFor = (least) => offsetFor(Math.max(least, 0))
    }
    if (none !== undefined) {
      const { offsetFor = (least: number): number => least } = target
      target.offsetFor = (least) => (agrees(offsetFor(least), none) ? offsetFor(Number(none) + 1) : offsetFor(least))
    }
    const { host } = target
    const { waiting } = host
    const before = mayShare ? beforeTarget(w, target) : undefined
    writeTarget(w, target, write, value)
    // A sum that waits in it will change its bytes.
    if (before === undefined || host.waiting > waiting) return
    const alone = host.targets.length === before.targets
    share(w, { target, base, node: inner, value, cells: saveCells(plan.cells), alone }, before)
  }
}

export const pointerWriter = (plan: PointerPlan, engine: Engine): Write => {
  const { inner, offset, none } = plan
  const write = engine.writer(inner)
  const writeOffset = determinantWriter(offset, engine, disagrees(offset))
  const general = generalWriter(plan, write, writeOffset)
  const hastily = hastyWriter(plan, write, engine)
  const some: Write = (w, value) => void (hastily(w, value) || general(w, value))
  if (none === undefined) return some
  return (w, value) => (isSome(value) ? some(w, (value as Option.Some<unknown>).value) : writeOffset(w, none))
}
