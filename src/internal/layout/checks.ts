import { Reader } from "../cursor/Reader.js"
import type { Writer } from "../cursor/Writer.js"
import { invalid, isFailure } from "../failure/Failure.js"
import { type Cell, isLate, saveCells, withCells } from "../tree/refs.js"
import { blame } from "./blame.js"
import { type Action, type Block, Label } from "./Block.js"
import { frameOf, Place } from "./frames.js"
import { blockOf, linkerOf } from "./Linker.js"

/** Reads the final bytes, and returns what is wrong with them. */
export type Check = (r: Reader) => string | undefined

/** A reader of the region that has just been written out. */
const readerOf = (w: Writer, region: Block, endsInput: boolean): Reader => {
  const r = new Reader(w.bytes, w.limits)
  r.base = w.base
  r.end = w.index + Math.sign(w.bit)
  r.open = true
  r.first = r.furthest = r.anchor = region.input
  // What lies around an inner region is not final, so a read that goes there proves nothing.
  if (region.anchorAt !== region.input) r.input = { ...frameOf(r), end: 0 }
  r.frame = undefined
  r.anchor = region.anchorAt
  r.open = !endsInput
  return r
}

/** The cells' values as a decoder would have them. */
const asRead = (cells: ReadonlyArray<Cell>, saved: ReadonlyArray<unknown>, r: Reader, region: Block): Array<unknown> =>
  saved.map((value, k) => {
    if (!isLate(value) || value.formula === undefined) return value
    if (!cells[k].boxed) return value.final()
    const inside = (value.block as Block | undefined)?.home === region
    return new Place(value.final() as number, inside ? frameOf(r) : (r.input ?? frameOf(r)))
  })

/** A check at `at`, with `align` counting from `origin`, and with the present values of `cells`. */
export const checkAction = (
  w: Writer,
  where: () => readonly [at: number, origin: number],
  check: Check,
  cells: ReadonlyArray<Cell> = [],
  keys: ReadonlyArray<string | number> = [],
  undecodable = (): string => "the data that follows does not decode as this field looks for it"
): Action => {
  const linker = linkerOf(w)
  const serial = linker.next()
  const { lsb } = w
  const saved = saveCells(cells)
  /** Returns `false` if it needs what the caller writes next. */
  const attempt = (out: Writer, region: Block, endsInput: boolean): boolean => {
    const r = readerOf(out, region, endsInput)
    const [at, origin] = where()
    r.lsb = lsb
    r.origin = origin
    r.seek(at)
    let problem: string | undefined
    try {
      problem = withCells(cells, asRead(cells, saved, r, region), () => check(r))
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      if (thrown.missing > 0) return false
      problem = undecodable()
    }
    if (problem === undefined) return true
    const failure = invalid(problem)
    failure.keys.push(...keys)
    throw failure
  }
  const run: Action["run"] = (out, region, endsInput) => {
    try {
      if (!attempt(out, region, endsInput) && !endsInput) {
        linker.unanswered?.((later, ends) => attempt(later, region, ends), region.anchorAt)
      }
    } catch (thrown) {
      throw blame(thrown, serial)
    }
    return true
  }
  return { serial, isSum: false, run }
}

/** Runs `check` on the final bytes, from `label` or from the writer's present position. `keys` end the failure's path. */
export const checkLater = (
  w: Writer,
  check: Check,
  cells?: ReadonlyArray<Cell>,
  label = new Label(blockOf(w), w.position),
  keys?: ReadonlyArray<string | number>
): void => {
  const origin = new Label(label.block, w.origin, 0)
  label.block.addAction(checkAction(w, () => [label.at, origin.at], check, cells, keys))
}
