import type { Follows, Writer } from "../cursor/Writer.js"

// While a value is written, positions are provisional. The linker gives each thing its final one, `at`. All count bits.

/** A place in a block whose bits are not known when the writer passes it. */
export interface Mark {
  readonly position: number
  /** The bits that stand in for it. */
  readonly width: number
  readonly lsb: boolean
  /** Marks, checks and targets are numbered as they are made. */
  readonly serial: number
  at: number
  size: number
  /** Of a mark whose size is its width: writes it over its stand-in. */
  fill?: ((w: Writer) => void) | undefined
  /** Of any other: writes it at the end of the output. */
  append?: ((w: Writer) => void) | undefined
  /** Sets `size` from `at`. `leap` is that of `placeRegion`. */
  place?(leap: number): void
  /** Sets `size` from its value, when everything has a place, and tells whether it has changed. */
  resize?(): boolean
}

/** Fills in a checksum, once its data is written out. It returns `false` if that has changed a size. */
export interface SumAction {
  readonly serial: number
  run(w: Writer): boolean
}

/**
 * Throws a `Failure` if the final bytes are wrong. Its block lies in `region`, and all of `whole` around that is written.
 * It returns `false` if it needs what follows.
 */
export interface CheckAction {
  readonly serial: number
  run(w: Writer, region: Region, whole: Region, follows: Follows): boolean
}

const none: Array<never> = []

/** A run of bits that stay together: a region's own data, or a pointer's target. */
export class Block {
  marks: Array<Mark> = none
  sums: Array<SumAction> = none
  checks: Array<CheckAction> = none
  /** So many of its marks must stay, because labels count from them. */
  pinned = 0
  start = 0
  end = 0
  /** The bit order at both its ends. */
  lsb = false
  /** Where its bytes are in the linker's heap, once they have left the output. */
  stored = -1
  at = 0
  size = 0
  /** A field in it takes the rest of the region. */
  sealed = false
  /** The region that it will lie in, which for a region is itself. `undefined` is the input. */
  home: Block | undefined = this
  /** The region that is being written. It collects the targets. */
  host: Region = this as Block as Region

  constructor(
    /** The positions of the input's start, and of the byte boundaries and offsets in the block. */
    readonly input: number,
    readonly anchor: number
  ) {}

  /** Notes that it runs from `start` to the writer's position. */
  bound(w: Writer, start: number): void {
    this.start = this.at = start
    this.end = w.position
    this.lsb = w.lsb
    this.sealed = w.sealed >= 0
  }

  get anchorAt(): number {
    return this.at + this.anchor - this.start
  }

  addMark(mark: Mark): void {
    if (this.marks === none) this.marks = [mark]
    else this.marks.push(mark)
  }

  addSum(sum: SumAction): void {
    if (this.sums === none) this.sums = [sum]
    else this.sums.push(sum)
  }

  addCheck(check: CheckAction): void {
    if (this.checks === none) this.checks = [check]
    else this.checks.push(check)
  }
}

export class Region extends Block {
  /** In the order of their pointers. */
  targets: Array<Target> = []
  /** Those of them that lie at its end, once it is placed. */
  trailers: ReadonlyArray<Target> = none
  /** Its size with its targets. */
  total = 0
  /** Derived fields in it that a struct has yet to settle. */
  waiting = 0
  /** Something in it is known only when the whole input is laid out. */
  escapes = false
  /** A decoder takes all the bytes up to its end, whatever they hold. */
  keepsAll = false
  /** The linker that will lay it out, once it has ended and waits. */
  waitsFor: object | undefined = undefined
  /** The number of bytes that it must have, given how many it needs. */
  fit: ((length: number) => number) | undefined = undefined
  /** Its final bytes, for its checks, if it starts inside a byte of the input. */
  shifted: Uint8Array | undefined = undefined
  /** Where its share of the heap starts. */
  heapStart = 0
}

export class Target extends Block {
  /** `"kept"` bytes have an offset like a `"given"` target, but floating ones may go before them. */
  kind: "floating" | "given" | "kept" | "trailer" | "view" = "floating"
  serial = 0
  order = 0
  align = 1
  /** The offset in the input that it counts from. By default it counts from the start of its region. */
  from: (() => number) | undefined = undefined
  /** Its offset, given the least that it could have. */
  offsetFor: ((least: number) => number) | undefined = undefined
  offset = 0
  /** Its given offset depends on where other things go. */
  varies = false
  /** An equal target that is stored in its place. */
  same: Target | undefined = undefined
  /** Those that it stands in for, whose offsets cannot name every place. */
  sharers: Array<Target> | undefined = undefined
  /** Targets whose given offsets depend on where this one goes. */
  followers: Array<Target> | undefined = undefined
  leader: Target | undefined = undefined
  /** The value that it belongs to has been taken back. */
  dropped = false
}

/** A position in a block, which moves with the marks before it. */
export class Label {
  constructor(
    readonly block: Block,
    readonly position: number,
    private readonly marksBefore = block.marks.length
  ) {
    block.pinned = Math.max(block.pinned, marksBefore)
  }

  get at(): number {
    const { block, position } = this
    const mark = block.marks[this.marksBefore - 1]
    return mark === undefined
      ? block.at + position - block.start
      : mark.at + mark.size + position - mark.position - mark.width
  }
}

/** The offset in bytes, in the input that starts at `input`, of a position in a region whose bytes start at `anchor`. */
export const offsetIn = (input: number, anchor: number, position: number): number =>
  Math.floor((position - input - ((anchor - input) & 7)) / 8)

/** The reverse of `offsetIn`. */
export const positionIn = (input: number, anchor: number, offset: number): number =>
  input + ((anchor - input) & 7) + offset * 8
