import { copyShifted } from "../../internal/cursor/bits.js"
import { ReaderMark } from "../../internal/cursor/marks.js"
import { Reader } from "../../internal/cursor/Reader.js"
import { requireIntact } from "../../internal/cursor/reading.js"
import { Spent } from "../../internal/cursor/Spent.js"
import { type Path, traceBack, Trail, trailOf } from "../../internal/cursor/Trail.js"
import { frameOf } from "../../internal/layout/frames.js"
import { chargeReread } from "../../internal/layout/reread.js"
import type { Read } from "../../internal/tree/Node.js"
import { type Cell, saveCells, withCells } from "../../internal/tree/refs.js"

/** What the lazy values of one run share. Their budgets are one, so that many reads of one target add up. */
class Run {
  readonly spent: Spent
  readonly spawn: () => Reader
  /** For each codec, what its last read had computed from its cells. */
  readonly computed = new Map<unknown, ReadonlyArray<() => void>>()

  constructor(r: Reader & { readonly spawn?: () => Reader }) {
    const { limits } = r
    this.spent = new Spent(r.spent?.first)
    this.spawn = r.spawn ?? plainReaders(limits, r.copies)
  }
}

const plainReaders = (limits: Reader["limits"], copies: boolean) => (): Reader =>
  Object.assign(new Reader(NOTHING, limits), { copies })

const NOTHING = /* @__PURE__ */ new Uint8Array(0)

/** A read that may have to be tried again, when its source has fetched more. */
export interface Reading {
  readonly r: Reader
  readonly attempt: () => unknown
}

/** Where a reader was, and all else that a codec needs in order to be read from there later. */
export class Snapshot {
  readonly position: number
  readonly mark: ReaderMark
  readonly values: ReadonlyArray<unknown>
  private readonly run: Run
  private readonly depth: number
  private readonly path: Path
  /** Those of its bytes and of the input's, which may be taken away before it is read. */
  private length: number
  private readonly inputLength: number
  /** What its last reading took of each budget. To read or copy one value again is not to meet its bytes again. */
  private spent: Spent | undefined = undefined

  constructor(
    r: Reader,
    readonly cells: ReadonlyArray<Cell>,
    private readonly looksOut: boolean
  ) {
    const trail = trailOf(r)
    if (looksOut) frameOf(r)
    this.position = r.position
    this.mark = new ReaderMark(r)
    this.values = saveCells(cells)
    this.run = (trail.lazies ??= new Run(r)) as Run
    this.depth = r.depth
    this.path = trail.path
    this.length = r.bytes.length
    this.inputLength = r.input?.bytes.length ?? 0
  }

  /** Lets go of the input, and keeps a copy of the bytes up to `r`'s position. */
  keepCopy(r: Reader): void {
    const first = Math.floor((this.position - r.base) / 8)
    const end = (this.length = r.index + Math.sign(r.bit) - first)
    const [bytes, base] = [copyShifted(r.bytes, first, 0, end, false), r.base + first * 8]
    Object.assign(this.mark, { bytes, base, end, reserved: 0, frame: undefined, input: undefined })
  }

  /** Its attempts throw a `Failure` with the full path. */
  reading(read: Read): Reading {
    const { run, mark, position, cells, path } = this
    const r = run.spawn()
    if (this.spent !== undefined) run.spent.add(this.spent, -1)
    const spent = (this.spent = new Spent())
    mark.restore(r)
    r.open = false
    if (mark.target >= 0) r.target = position
    if (!this.looksOut) r.frame = r.input = undefined
    r.depth = this.depth
    r.trail = new Trail(path, run)
    r.spent = run.spent
    const body = (): unknown => {
      requireIntact(mark.bytes, this.length)
      if (r.input !== undefined) requireIntact(r.input.bytes, this.inputLength)
      for (const restore of run.computed.get(cells) ?? []) restore()
      const value = read(r)
      if (mark.target >= 0) chargeReread(r, position, r.position, true)
      if (cells.length > 0)
        run.computed.set(
          cells,
          cells.flatMap((cell) => cell.keepers ?? []).map((one) => one.save())
        )
      return value
    }
    const attempt = (): unknown => {
      spent.add(run.spent, -1)
      r.seek(position)
      try {
        return withCells(cells, this.values, body)
      } catch (thrown) {
        throw traceBack(thrown, path, position)
      } finally {
        spent.add(run.spent, 1)
      }
    }
    return { r, attempt }
  }
}
