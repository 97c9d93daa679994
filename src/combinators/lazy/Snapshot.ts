import { copyShifted } from "../../internal/cursor/bits.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { requireIntact } from "../../internal/cursor/reading.js"
import { Spent } from "../../internal/cursor/Spent.js"
import { traceBack, Trail } from "../../internal/cursor/Trail.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { isFailure, type Key } from "../../internal/failure/Failure.js"
import { frameOf } from "../../internal/layout/frames.js"
import { chargeReread } from "../../internal/layout/reread.js"
import type { Read } from "../../internal/tree/Node.js"
import { saveCells, withCells } from "../../internal/tree/refs.js"
import { type Content, type Reading, type Site, siteOf } from "./Site.js"

const NO_VALUES: ReadonlyArray<unknown> = []

/** Up to this many bytes, a loop copies faster than a view is made. */
const FEW_BYTES = 64

/** Where a reader was, and all else that a codec needs in order to be read from there later. */
export class Snapshot {
  site: Site
  readonly position: number
  /** The number of bits that were passed over. */
  bits = 0
  readonly values: ReadonlyArray<unknown>
  private readonly key: Key | undefined
  /** What its last reading took of each budget. To read or copy one value again is not to meet its bytes again. */
  private spent: Spent | undefined = undefined

  constructor(r: Reader, content: Content) {
    if (content.looksOut) frameOf(r)
    const site = (this.site = siteOf(r, content))
    this.position = r.position
    this.values = content.cells.length === 0 ? NO_VALUES : saveCells(content.cells)
    this.key = site.varying < 0 ? undefined : r.trail!.keys[site.varying]
  }

  /** Lets go of the input, and keeps a copy of the bytes up to `r`'s position. */
  keepCopy(r: Reader): void {
    const first = Math.floor((this.position - r.base) / 8)
    const bytes = copyShifted(r.bytes, first, 0, r.index + Math.sign(r.bit) - first, false)
    this.site = this.site.onCopy(bytes, r.base + first * 8)
  }

  /** Writes the bits that were passed over, if they are whole bytes in memory that cost no budget and `w` has room. */
  copyTo(w: Writer): boolean {
    const { mark, length } = this.site
    const offset = this.position - mark.base
    const count = this.bits / 8
    const { bytes } = mark
    if (((offset | this.bits | w.bit) & 7) !== 0 || mark.target >= 0 || length === 0 || bytes.length < length)
      return false
    const { bytes: output, index } = w
    if (index + count > output.length || w.sink !== undefined || w.fixed) return false
    const start = offset / 8
    if (count > FEW_BYTES) output.set(bytes.subarray(start, start + count), index)
    else for (let k = 0; k < count; k++) output[index + k] = bytes[start + k]
    w.index += count
    return true
  }

  /** Its attempts throw a `Failure` with the full path. */
  reading(read: Read): Reading {
    const spent = new Spent()
    const r = this.open(spent)
    return { r, attempt: () => this.attempt(r, read, spent) }
  }

  /** A reading that must not wait. A source that would make it wait says so in an error of its own. */
  readNow(read: Read): unknown {
    const fetched = this.site.run.readAhead?.(this, read)
    if (fetched !== undefined) return fetched()
    const spent = new Spent()
    const r = this.open(spent)
    try {
      return this.attempt(r, read, spent)
    } catch (thrown) {
      if (!isFailure(thrown) || thrown.missing === 0) throw thrown
      // Without a source, nothing more can come.
      throw (r as { readonly notLoaded?: () => Error }).notLoaded?.() ?? Object.assign(thrown, { missing: 0 })
    }
  }

  private open(spent: Spent): Reader {
    const { site } = this
    const { run, mark } = site
    const r = run.spawn(mark.bytes)
    if (this.spent !== undefined) run.spent.add(this.spent, -1)
    this.spent = spent
    mark.restore(r)
    r.open = false
    if (mark.target >= 0) r.target = this.position
    r.depth = site.depth
    r.spent = run.spent
    if (site.content.looksOut) {
      r.trail = new Trail(site.pathWith(this.key), run)
    } else {
      r.trail = run.pathless ??= new Trail(undefined, run)
      r.frame = r.input = undefined
    }
    return r
  }

  private attempt(r: Reader, read: Read, spent: Spent): unknown {
    const { site, position } = this
    spent.add(site.run.spent, -1)
    r.seek(position)
    try {
      return this.values.length === 0 ? this.readOn(r, read) : this.readWithCells(r, read)
    } catch (thrown) {
      throw traceBack(thrown, site.pathWith(this.key), position)
    } finally {
      spent.add(site.run.spent, 1)
    }
  }

  private readOn(r: Reader, read: Read): unknown {
    const { mark, length, inputLength } = this.site
    requireIntact(mark.bytes, length)
    if (r.input !== undefined) requireIntact(r.input.bytes, inputLength)
    const value = read(r)
    if (mark.target >= 0) chargeReread(r, this.position, r.position, true)
    return value
  }

  private readWithCells(r: Reader, read: Read): unknown {
    const { run, content } = this.site
    const { cells } = content
    const computed = (run.computed ??= new Map())
    return withCells(cells, this.values, () => {
      for (const restore of computed.get(cells) ?? []) restore()
      const value = this.readOn(r, read)
      computed.set(
        cells,
        cells.flatMap((cell) => cell.keepers ?? []).map((one) => one.save())
      )
      return value
    })
  }
}
