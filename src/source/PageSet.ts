/** A source has fewer than 2^37 pages, so its blocks stay below the 2^24 entries that a `Map` can hold. */
const BLOCK = 2 ** 14

/** A set of page numbers, at one bit for each. */
export class PageSet {
  private readonly blocks = new Map<number, Uint8Array>()

  /** Tells whether the page is new. */
  add(page: number): boolean {
    const key = Math.floor(page / BLOCK)
    let block = this.blocks.get(key)
    if (block === undefined) this.blocks.set(key, (block = new Uint8Array(BLOCK / 8)))
    const index = (page % BLOCK) >> 3
    const before = block[index]
    return (block[index] |= 1 << (page & 7)) !== before
  }
}
