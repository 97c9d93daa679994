import { Reader } from "../cursor/Reader.js"
import type { Writer } from "../cursor/Writer.js"
import { isFailure } from "../failure/Failure.js"
import type { Write } from "../tree/Node.js"
import { type Shortcut, SlowDown } from "./haste.js"

// What a hasty writer leaves for the end of its region: a target whose offset is an index to patch, or a look at the bytes
// that follow. An errand is a few numbers, and costs no object. Its places are indices into the writer's buffer.

/** A `"whole"` target is empty, and says that its region's own data must end at its place. */
export type Placing = "floating" | "given" | "kept" | "trailer" | "whole"

/** Where the targets of one codec may go, and how the offset of a floating one is stored. */
export interface Slot {
  readonly shortcut: Shortcut
  readonly placing: Placing
  /** The offset's low bytes, 1 to 4 of them, start `skip` bytes into its field. */
  readonly skip: number
  readonly bytes: number
  readonly little: boolean
  readonly max: number
  /** The offset that means no target, or -1. */
  readonly none: number
  readonly align: number
  readonly order: number | undefined
  readonly share: boolean
  /** The offset counts from the errand in `FROM`. */
  readonly isRelative: boolean
  /** For an offset of variable width, which has `bytes` at least: writes it. It may throw a `Failure`. */
  readonly write: Write | undefined
  readonly lsb: boolean
  /** Whether the target's final bytes will do. */
  readonly accepts: ((bytes: Uint8Array, start: number, end: number) => boolean) | undefined
  id: number
}

export const makeSlot = (shortcut: Shortcut, placing: Placing, more: Partial<Slot> = {}): Slot => ({
  shortcut,
  placing,
  skip: 0,
  bytes: 0,
  little: false,
  max: MAX_INDEX,
  none: -1,
  align: 1,
  order: undefined,
  share: false,
  isRelative: false,
  write: undefined,
  lsb: false,
  accepts: undefined,
  id: 0,
  ...more
})

/** An errand that only keeps a place, for offsets to count from. */
export interface Landmark {
  readonly shortcut: Shortcut
  id: number
}

export interface Look {
  readonly shortcut: Shortcut
  readonly lsb: boolean
  /** Its place counts from the start of the region. */
  readonly isView?: boolean
  /** Whether the bytes at the reader give `value`. It may throw a `Failure`. */
  readonly gives: (r: Reader, value: unknown) => boolean
  id: number
}

// The numbers of an errand.

export const KIND = 0
/** Where the offset is stored, or the look starts. For a target or a view with a given offset, that. */
export const PLACE = 1
/** The errand of the target that this place lies in. For one in the region itself it is below the writer's `floor`. */
export const OWNER = 2
/** Where the target's bytes are in the heap. For a look, the bit of its byte. */
export const STORED = 3
/** Their number, or `SHARED` if the errand in `STORED` stands in for the target, or `LOOK` or `LANDMARK`. */
export const LENGTH = 4
export const ORDER = 5
/** Where the target was written. */
export const WRITTEN = 6
/** Where it ends up. */
export const FINAL = 7
/** The landmark that its offset counts from. */
export const FROM = 8
/** The bytes of an offset of variable width. */
export const WIDTH = 9
export const STRIDE = 10

export const SHARED = -1
export const LOOK = -2
export const LANDMARK = -3

/** Indices must fit in the numbers. */
export const MAX_INDEX = 2 ** 30

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0)

export class Errands {
  numbers: Int32Array = new Int32Array(32 * STRIDE)
  readonly kinds: Array<Slot | Look | Landmark> = []
  /** What each look must give. */
  readonly values: Array<unknown> = []
  /** The errand whose target is being written. */
  owner = -1
  /** The linker's number when the last target was added. */
  serial = 0
  /** Takes the looks. */
  private reader: Reader | undefined = undefined
  hasLooks = false
  hasOrders = false
  /** Some targets are aligned. */
  hasGaps = false
  /** Some targets are not floating, or count from a landmark. */
  isMixed = false
  /** Some offsets are of variable width. */
  stretches = false

  /** Adds an errand, and returns the index of its numbers. */
  add(w: Writer, kind: Slot | Look | Landmark, place: number): number {
    const at = w.errands++ * STRIDE
    if (at === this.numbers.length) this.grow()
    if (this.kinds[kind.id] !== kind) this.enrol(kind)
    const { numbers } = this
    numbers[at + KIND] = kind.id
    numbers[at + PLACE] = place
    numbers[at + OWNER] = this.owner
    return at
  }

  /** A reader of what has been written, up to the index `end`. */
  readerOf(w: Writer, end: number, open: boolean): Reader {
    const r = (this.reader ??= new Reader(w.bytes, w.limits))
    r.bytes = w.bytes
    r.limits = w.limits
    r.base = w.base
    r.end = end
    r.open = open
    r.spent = undefined
    return r
  }

  /** What to throw where the errands of a region do not go together. */
  slowDown(w: Writer): SlowDown {
    return new SlowDown(Array.from({ length: w.errands - w.floor }, (_, k) => this.kindOf(w.floor + k).shortcut))
  }

  private grow(): void {
    const grown = new Int32Array(this.numbers.length * 2)
    grown.set(this.numbers)
    this.numbers = grown
  }

  private enrol(kind: Slot | Look | Landmark): void {
    const known = this.kinds.indexOf(kind)
    kind.id = known < 0 ? this.kinds.push(kind) - 1 : known
  }

  kindOf(errand: number): Slot | Look | Landmark {
    return this.kinds[this.numbers[errand * STRIDE + KIND]]
  }

  reset(): void {
    this.owner = -1
    this.serial = 0
    // To empty the array would cost a call, and a new one for the next value.
    if (this.values.length > 64) this.values.length = 0
    else if (this.hasLooks) for (let k = 0; k < this.values.length; k++) this.values[k] = undefined
    if (this.reader !== undefined) this.reader.bytes = NO_BYTES
    this.hasLooks = this.hasOrders = this.hasGaps = this.isMixed = this.stretches = false
    // Codecs that are made for one run must not pile up.
    if (this.kinds.length > 64) this.kinds.length = 0
    if (this.numbers.length > 2 ** 20) this.numbers = new Int32Array(32 * STRIDE)
  }
}

/** Where an errand's place ends up, once the targets have theirs. */
export const finalPlace = (numbers: Int32Array, at: number, floor: number): number => {
  const owner = numbers[at + OWNER]
  const place = numbers[at + PLACE]
  return owner < floor ? place : place + numbers[owner * STRIDE + FINAL] - numbers[owner * STRIDE + WRITTEN]
}

/** Where the errand's target ends up, or the one that stands in for it. */
export const finalTarget = (numbers: Int32Array, at: number): number =>
  numbers[(numbers[at + LENGTH] === SHARED ? numbers[at + STORED] * STRIDE : at) + FINAL]

/** Stores an offset in its field, which holds zeros. */
export const storeOffset = (u: Uint8Array, place: number, slot: Slot, offset: number): void => {
  if (offset < 0 || offset > slot.max || offset === slot.none) throw new SlowDown([slot.shortcut])
  const { bytes, little } = slot
  const i = place + slot.skip
  if (bytes === 4) {
    const word = little
      ? offset
      : (offset >>> 24) | ((offset >>> 8) & 0xff00) | ((offset & 0xff00) << 8) | (offset << 24)
    u[i] = word
    u[i + 1] = word >>> 8
    u[i + 2] = word >>> 16
    u[i + 3] = word >>> 24
  } else for (let k = 0; k < bytes; k++) u[i + (little ? k : bytes - 1 - k)] = offset >>> (k * 8)
}

/** Takes a look from the reader's position. */
export const requireLook = (r: Reader, look: Look, value: unknown): void => {
  r.lsb = look.lsb
  try {
    if (look.gives(r, value)) return
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown
  }
  // A union tries its tags at definition, with nothing after them. That says nothing about values.
  throw new SlowDown(r.end === 0 ? [] : [look.shortcut])
}
