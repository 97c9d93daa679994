import { Reader } from "../cursor/Reader.js"
import type { Writer } from "../cursor/Writer.js"
import { invalid, isFailure } from "../failure/Failure.js"
import { mayHave } from "../tree/below.js"
import { CUSTOM, LEAVES, type Node } from "../tree/Node.js"
import { type Cell, isLate, saveCells } from "../tree/refs.js"
import { showApart } from "../tree/showApart.js"
import { blame } from "./blame.js"
import { type Block, type CheckAction, Label, type Region } from "./Block.js"
import { frameOf, Place } from "./frames.js"
import { gapsOf } from "./gaps.js"
import { blockBehind } from "./HastyPlace.js"
import { withLinkedCells } from "./linkedCells.js"
import { blockOf, linkerOf } from "./Linker.js"
import { readerOf } from "./waiting.js"

/** Reads the final bytes, and returns what is wrong with them. */
export type Check = (r: Reader) => string | undefined

/** The cells' values as a decoder would have them. */
const asRead = (cells: ReadonlyArray<Cell>, saved: ReadonlyArray<unknown>, r: Reader, region: Block): Array<unknown> =>
  saved.map((value, k) => {
    if (!isLate(value) || value.formula === undefined) return value
    if (!cells[k].boxed) return value.final()
    const inside = (blockBehind(value) as Block | undefined)?.home === region
    return new Place(value.final() as number, inside ? frameOf(r) : (r.input ?? frameOf(r)))
  })

/** A decoder has met the trailers up to `serial`, so the next one lies before those. */
const passTrailers = (r: Reader, { trailers }: Region, serial: number): void => {
  let met = 0
  for (let most = trailers.length; met < most;) {
    const middle = (met + most) >>> 1
    if (trailers[middle].serial <= serial) met = middle + 1
    else most = middle
  }
  if (met > 0) frameOf(r).tail = r.end - (trailers[met - 1].at - r.base) / 8
}

/** What `get` throws for a lazy value whose bytes are bad. */
const isUnreadable = (thrown: unknown): boolean => (thrown as { _tag?: unknown } | undefined)?._tag === "DecodeError"

/** Runs a check while the rest of the last byte is unknown. If it needs those bits, it fails only where none would do. */
const withinByte = (w: Writer, attempt: () => boolean): boolean => {
  const { bytes, index, bit, lsb } = w
  const known = bytes[index]
  try {
    w.bit = 0
    if (attempt()) return true
    w.bit = bit
    let first: unknown
    for (let rest = 0; rest < 256 >> bit; rest++) {
      bytes[index] = known | (lsb ? rest << bit : rest)
      try {
        attempt()
        return false
      } catch (thrown) {
        if (!isFailure(thrown)) throw thrown
        first ??= thrown
      }
    }
    throw first
  } finally {
    w.bit = bit
    bytes[index] = known
  }
}

/** A check at `at`, with `align` counting from `origin`, and with the present values of `cells`. */
export const checkAction = (
  w: Writer,
  where: () => readonly [at: number, origin: number, serial?: number],
  check: Check,
  cells: ReadonlyArray<Cell>,
  keys: ReadonlyArray<string | number> = [],
  undecodable = (): string => "the data that follows does not decode as this field looks for it"
): CheckAction => {
  const serial = linkerOf(w).next()
  const { lsb } = w
  const saved = saveCells(cells)
  /** Returns `false` if it needs what the caller writes next. */
  const attempt: CheckAction["run"] = (out, region, whole, follows) => {
    const [at, origin, reached = 0] = where()
    const r = gapsOf(out)?.readerAt(at, region, whole, follows) ?? readerOf(out, region, whole, follows)
    passTrailers(r, region, reached)
    r.lsb = lsb
    r.origin = origin
    r.seek(at)
    let problem: string | undefined
    try {
      problem = withLinkedCells(cells, asRead(cells, saved, r, region), () => check(r))
    } catch (thrown) {
      if (!isFailure(thrown) && !isUnreadable(thrown)) throw thrown
      if (isFailure(thrown) && thrown.missing > 0) return false
      problem = undecodable()
    }
    if (problem === undefined) return true
    const failure = invalid(problem)
    failure.keys.push(...keys)
    throw failure
  }
  const run: CheckAction["run"] = (out, region, whole, follows) => {
    const once = (): boolean => attempt(out, region, whole, follows)
    try {
      return follows === "bit" && out.bit !== 0 ? withinByte(out, once) : (gapsOf(out)?.settle(once) ?? once())
    } catch (thrown) {
      throw blame(thrown, serial)
    }
  }
  return { serial, run }
}

/** What a check decodes: the cells that this may read, and the codec. */
export interface Reads {
  readonly cells: ReadonlyArray<Cell>
  readonly node: Node
}

/** A check that may look out of its region waits for the whole input. */
export const addCheck = (w: Writer, block: Block, action: CheckAction, node: Node | undefined): void => {
  block.addCheck(action)
  if (node !== undefined && mayHave(node, LEAVES | CUSTOM)) linkerOf(w).escape(w)
}

/** Runs `check` on the final bytes, from `start` or from the writer's present position. `keys` end the failure's path. */
export const checkLater = (
  w: Writer,
  check: Check,
  reads?: Reads,
  start?: Label,
  keys?: ReadonlyArray<string | number>
): void => {
  const label = start ?? new Label(blockOf(w), w.position)
  const serial = start === undefined ? linkerOf(w).serial : 0
  const origin = new Label(label.block, w.origin, 0)
  addCheck(
    w,
    label.block,
    checkAction(w, () => [label.at, origin.at, serial], check, reads?.cells ?? [], keys),
    reads?.node
  )
}

/** The end of a message about bytes that give another value. */
export const readsAs = (seen: unknown, value: unknown): string => {
  const [found, wanted] = showApart(seen, value)
  return found === wanted ? "does not read as this value" : `reads as ${found}, not ${wanted}`
}
