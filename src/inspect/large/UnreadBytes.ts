import type { Pages } from "../../source/Pages.js"

/** Stands for the value of a long `bytes` field, which stays in its source until a piece of it is wanted. */
export class UnreadBytes {
  constructor(
    private readonly pages: Pages,
    private readonly offset: number,
    readonly length: number
  ) {}

  piece(from: number, most: number): Uint8Array {
    return this.pages.span(this.offset + from, Math.min(most, this.length - from))
  }
}
