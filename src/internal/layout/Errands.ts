import type { Reader } from "../cursor/Reader.js"
import type { Writer } from "../cursor/Writer.js"
import { isFailure } from "../failure/Failure.js"
import { type Shortcut, SlowDown } from "./haste.js"

// What a hasty writer leaves for the end of its region: a target whose offset is an index to patch, or a look at the bytes
// that follow. An errand is a few numbers, and costs no object. Its places are indices into the writer's buffer.

/** How the offset of one pointer is stored, and where its targets may go. */
export interface Slot {
  readonly shortcut: Shortcut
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
  id: number
}

export interface Look {
  readonly shortcut: Shortcut
  readonly lsb: boolean
  /** Whether the bytes at the reader give `value`. It may throw a `Failure`. */
  readonly gives: (r: Reader, value: unknown) => boolean
  id: number
}

// The numbers of an errand.

export const KIND = 0
/** Where the offset is stored, or the look starts. */
export const PLACE = 1
/** The errand of the target that this place lies in. For one in the region itself it is below the writer's `floor`. */
export const OWNER = 2
/** Where the target's bytes are in the heap. For a look, the bit of its byte. */
export const STORED = 3
/** Their number, or `SHARED` if the errand in `STORED` stands in for the target, or `LOOK`. */
export const LENGTH = 4
export const ORDER = 5
/** Where the target was written. */
export const WRITTEN = 6
/** Where it ends up. */
export const FINAL = 7
export const STRIDE = 8

export const SHARED = -1
export const LOOK = -2

/** Indices must fit in the numbers. */
export const MAX_INDEX = 2 ** 30

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0)

export class Errands {
  numbers: Int32Array = new Int32Array(32 * STRIDE)
  readonly kinds: Array<Slot | Look> = []
  /** What each look must give. */
  readonly values: Array<unknown> = []
  /** The errand whose target is being written. */
  owner = -1
  /** The linker's number when the last target was added. */
  serial = 0
  /** Takes the looks. */
  reader: Reader | undefined = undefined
  hasLooks = false
  hasOrders = false

  /** Adds an errand, and returns the index of its numbers. */
  add(w: Writer, kind: Slot | Look, place: number): number {
    const at = w.errands++ * STRIDE
    if (at === this.numbers.length) this.grow()
    if (this.kinds[kind.id] !== kind) this.enrol(kind)
    const { numbers } = this
    numbers[at + KIND] = kind.id
    numbers[at + PLACE] = place
    numbers[at + OWNER] = this.owner
    return at
  }

  private grow(): void {
    const grown = new Int32Array(this.numbers.length * 2)
    grown.set(this.numbers)
    this.numbers = grown
  }

  private enrol(kind: Slot | Look): void {
    const known = this.kinds.indexOf(kind)
    kind.id = known < 0 ? this.kinds.push(kind) - 1 : known
  }

  kindOf(errand: number): Slot | Look {
    return this.kinds[this.numbers[errand * STRIDE + KIND]]
  }

  reset(): void {
    this.owner = -1
    this.serial = 0
    if (this.hasLooks) this.values.length = 0
    if (this.reader !== undefined) this.reader.bytes = NO_BYTES
    this.hasLooks = this.hasOrders = false
    // Codecs that are made for one run must not pile up.
    if (this.kinds.length > 64) this.kinds.length = 0
    if (this.numbers.length > 2 ** 20) this.numbers = new Int32Array(32 * STRIDE)
  }
}

/** Stores an offset in its field, which holds zeros. */
export const storeOffset = (u: Uint8Array, place: number, slot: Slot, offset: number): void => {
  if (offset > slot.max || offset === slot.none) throw new SlowDown([slot.shortcut])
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
  throw new SlowDown([look.shortcut])
}
