import { gapAfter } from "../cursor/bits.js"
import type { Writer } from "../cursor/Writer.js"
import { fillBits, padToByte, putBytes } from "../cursor/writing.js"
import type { Label, Mark, Region } from "./Block.js"
import type { Linker } from "./Linker.js"
import { placeRegion, resizeRegion } from "./place.js"
import { relativePlaces } from "./Placer.js"
import { renderRegion } from "./render.js"
import { writeApart } from "./scope.js"

// Marks whose size follows from where they lie.

/** Padding up to a boundary that counts from `from`. */
export class Padding implements Mark {
  at = 0
  size: number

  constructor(
    readonly position: number,
    readonly width: number,
    readonly lsb: boolean,
    readonly serial: number,
    private readonly from: Label,
    private readonly boundary: number,
    private readonly bit: 0 | 1
  ) {
    this.size = width
  }

  place(): void {
    this.size = gapAfter(this.at - this.from.at, this.boundary)
  }

  append(w: Writer): void {
    fillBits(w, this.size, this.bit)
  }
}

/** A region that waits for the one around it. */
export class InnerRegion implements Mark {
  at = 0
  size: number
  private places: number | undefined = undefined

  constructor(
    readonly position: number,
    readonly width: number,
    readonly lsb: boolean,
    readonly serial: number,
    private readonly region: Region,
    private readonly linker: Linker
  ) {
    this.size = width
  }

  place(leap: number): void {
    placeRegion(this.region, this.at, leap)
    this.size = Math.ceil(this.region.total / 8) * 8
  }

  resize(): boolean {
    const before = this.places
    this.places = relativePlaces(this.region)
    return resizeRegion(this.region) || this.places !== before
  }

  append(w: Writer): void {
    if (w.bit === 0) this.render(w)
    else putBytes(w, writeApart(w, (out) => this.render(out), undefined, this.at, 0).bytes)
  }

  private render(w: Writer): void {
    const { linker } = this
    const { anchor } = w
    w.anchor = w.position
    if (!renderRegion(w, linker.heap.bytes, this.region, linker.checks)) linker.stale = true
    padToByte(w)
    w.anchor = anchor
  }
}
