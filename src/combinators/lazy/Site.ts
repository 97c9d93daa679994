import { ReaderMark } from "../../internal/cursor/marks.js"
import { Reader } from "../../internal/cursor/Reader.js"
import { Spent } from "../../internal/cursor/Spent.js"
import { type Path, type Trail, trailOf } from "../../internal/cursor/Trail.js"
import type { Key } from "../../internal/failure/Failure.js"
import type { Read } from "../../internal/tree/Node.js"
import type { Cell } from "../../internal/tree/refs.js"

/** A read that may have to be tried again, when its source has fetched more. */
export interface Reading {
  readonly r: Reader
  readonly attempt: () => unknown
}

/** What a `lazy` knows of its content on one engine. */
export interface Content {
  readonly read: Read
  readonly cells: ReadonlyArray<Cell>
  readonly looksOut: boolean
}

export type ReadAhead = (place: { reading(read: Read): Reading }, read: Read) => (() => unknown) | undefined

/** What the lazy values of one run share. Their budgets are one, so that many reads of one target add up. */
export class Run {
  readonly spent: Spent
  private readonly limits: Reader["limits"]
  private readonly copies: boolean
  private readonly ofSource: (() => Reader) | undefined
  /** For each codec, what its last read had computed from its cells. */
  computed: Map<unknown, ReadonlyArray<() => void>> | undefined = undefined
  /** The trail for content with no lazy values in it, where no path is asked for. */
  pathless: Trail | undefined = undefined
  /** While `encodeSource` runs, it does the reading from a source, and gives the outcome as a function. */
  readonly readAhead: ReadAhead | undefined

  constructor(r: Reader & { readonly spawn?: () => Reader; readonly readAhead?: ReadAhead }) {
    this.readAhead = r.readAhead
    this.spent = new Spent(r.spent?.first)
    this.limits = r.limits
    this.copies = r.copies
    this.ofSource = r.spawn
  }

  spawn(bytes: Uint8Array): Reader {
    if (this.ofSource !== undefined) return this.ofSource()
    const r = new Reader(bytes, this.limits)
    r.copies = this.copies
    return r
  }
}

/** A trail keeps the newest site of each codec. It ends with its reader, so one lazy value keeps no other's bytes alive. */
interface TrailWithSites extends Trail {
  firstSite?: Site
  otherSites?: Map<Content, Site>
}

/** All that is around a lazy value but its position. The items of an array have one between them. */
export class Site {
  readonly content: Content
  readonly run: Run
  readonly mark: ReaderMark
  readonly depth: number
  /** That of the input's bytes, which may be taken away before they are read, and of the mark's. */
  readonly inputLength: number
  readonly length: number
  private readonly path: Path
  /** The place in the path that each value has its own key for, or -1. */
  readonly varying: number

  constructor(content: Content, run: Run, r: Reader, path: Path, varying: number) {
    this.content = content
    this.run = run
    this.mark = new ReaderMark(r)
    this.depth = r.depth
    this.inputLength = r.input?.bytes.length ?? 0
    this.length = r.bytes.length
    this.path = path
    this.varying = varying
  }

  pathWith(key: Key | undefined): Path {
    const { path, varying } = this
    return varying < 0 ? path : { above: path.above, keys: path.keys.map((one, k) => (k === varying ? key! : one)) }
  }

  /** The last place where the trail leads elsewhere, leaving out `except`, or -1. */
  difference({ keys, steps }: Trail, except: number): number {
    const own = this.path.keys
    let k = steps - 1
    while (k >= 0 && (k === except || keys[k] === own[k])) k--
    return k
  }

  holds(r: Reader, trail: Trail): boolean {
    const { mark } = this
    return (
      mark.bytes === r.bytes &&
      mark.base === r.base &&
      mark.end === r.end &&
      mark.lsb === r.lsb &&
      mark.reserved === r.reserved &&
      mark.origin === r.origin &&
      mark.anchor === r.anchor &&
      mark.frame === r.frame &&
      mark.input === r.input &&
      mark.target === r.target &&
      this.depth === r.depth &&
      this.path.keys.length === trail.steps &&
      this.difference(trail, this.varying) < 0
    )
  }

  /** The same for a copy of some of its bytes, of which the first lies at `base`. */
  onCopy(bytes: Uint8Array, base: number): Site {
    const r = this.run.spawn(bytes)
    this.mark.restore(r)
    Object.assign(r, { bytes, base, end: bytes.length, reserved: 0, frame: undefined, input: undefined })
    r.depth = this.depth
    return new Site(this.content, this.run, r, this.path, this.varying)
  }
}

export const siteOf = (r: Reader, content: Content): Site => {
  const trail: TrailWithSites = trailOf(r)
  const { firstSite } = trail
  const before = firstSite?.content === content ? firstSite : trail.otherSites?.get(content)
  if (before?.holds(r, trail)) return before
  const run = (trail.lazies ??= new Run(r)) as Run
  const site = new Site(content, run, r, trail.path, before?.difference(trail, -1) ?? -1)
  if (firstSite === undefined || firstSite.content === content) trail.firstSite = site
  else (trail.otherSites ??= new Map()).set(content, site)
  return site
}
