import { copyShifted } from "../../internal/cursor/bits.js"
import { type Frame, Reader } from "../../internal/cursor/Reader.js"
import { type Key, trace } from "../../internal/failure/Failure.js"
import { frameOf, inputOf } from "../../internal/layout/frames.js"
import { chargeReread } from "../../internal/layout/reread.js"
import type { Read } from "../../internal/tree/Node.js"
import { type Cell, saveCells, withCells } from "../../internal/tree/refs.js"

const BUDGETS = ["emptyItems", "rereadBytes", "tunnelBytes"] as const

/** What the lazy values of one run share. Their budgets are one, so that many reads of one target add up. */
class Run {
  emptyItems = 0
  rereadBytes = 0
  tunnelBytes = 0
  readonly first: number
  furthest: number
  readonly spawn: () => Reader
  /** For each codec, what its last read had computed from its cells. */
  readonly computed = new Map<unknown, ReadonlyArray<() => void>>()

  constructor(r: Reader & { readonly spawn?: () => Reader }) {
    const { limits } = r
    this.first = this.furthest = r.first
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
  readonly lsb: boolean
  readonly values: ReadonlyArray<unknown>
  private readonly run: Run
  private readonly bytes: Uint8Array
  private readonly base: number
  private readonly end: number
  private readonly reserved: number
  private readonly origin: number
  private readonly anchor: number
  private readonly depth: number
  private readonly inTarget: boolean
  private readonly path: ReadonlyArray<Key>
  private readonly frame: Frame | undefined
  private readonly input: Frame | undefined
  /** What its last reading took of each budget. To read or copy one value again is not to meet its bytes again. */
  private spent: Array<number> | undefined = undefined

  constructor(
    r: Reader,
    readonly cells: ReadonlyArray<Cell>,
    looksOut: boolean
  ) {
    this.position = r.position
    this.lsb = r.lsb
    this.values = saveCells(cells)
    this.run = (r.lazies ??= new Run(r)) as Run
    this.bytes = r.bytes
    this.base = r.base
    this.end = r.end
    this.reserved = r.reserved
    this.origin = r.origin
    this.anchor = r.anchor
    this.depth = r.depth
    this.inTarget = r.target >= 0
    this.path = r.path?.slice(0, r.steps) ?? []
    this.frame = looksOut ? frameOf(r) : undefined
    this.input = looksOut ? inputOf(r) : undefined
  }

  /** Lets go of the input, and keeps a copy of the bytes up to `r`'s position. */
  keepCopy(r: Reader): void {
    const first = Math.floor((this.position - r.base) / 8)
    const end = r.index + Math.sign(r.bit) - first
    const [bytes, base] = [copyShifted(r.bytes, first, 0, end, false), r.base + first * 8]
    Object.assign(this, { bytes, base, end, reserved: 0, frame: undefined, input: undefined })
  }

  /** Its attempts throw a `Failure` with the full path. */
  reading(read: Read): Reading {
    const { run, position, cells, path } = this
    const r = run.spawn()
    this.spent?.forEach((amount, k) => (run[BUDGETS[k]] -= amount))
    const spent = (this.spent = [0, 0, 0])
    r.bytes = this.bytes
    r.base = this.base
    r.end = this.end
    r.reserved = this.reserved
    r.lsb = this.lsb
    r.origin = this.origin
    r.anchor = this.anchor
    r.depth = this.depth
    r.target = this.inTarget ? position : -1
    r.frame = this.frame
    r.input = this.input
    r.path = [...path]
    r.steps = path.length
    r.lazies = run
    r.first = run.first
    const body = (): unknown => {
      for (const restore of run.computed.get(cells) ?? []) restore()
      const value = read(r)
      if (this.inTarget) chargeReread(r, position, r.position, true)
      if (cells.length > 0)
        run.computed.set(
          cells,
          cells.flatMap((cell) => cell.keepers ?? []).map((one) => one.save())
        )
      return value
    }
    const attempt = (): unknown => {
      for (const budget of BUDGETS) r[budget] = run[budget]
      r.furthest = run.furthest
      r.seek(position)
      try {
        return withCells(cells, this.values, body)
      } catch (thrown) {
        throw trace(thrown, path, position)
      } finally {
        for (let k = 0; k < BUDGETS.length; k++) {
          spent[k] += r[BUDGETS[k]] - run[BUDGETS[k]]
          run[BUDGETS[k]] = r[BUDGETS[k]]
        }
        run.furthest = r.furthest
      }
    }
    return { r, attempt }
  }
}
