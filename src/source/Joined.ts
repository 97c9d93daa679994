import { isFailure } from "../internal/failure/Failure.js"
import type { Answer } from "./readExactly.js"
import { cannotRead, type Source } from "./Source.js"
import { partOf, readSpans, requireWithin, type Span } from "./Span.js"

/** How many of the first items pass a test that fails from some item on. */
export const countWhile = <A>(items: ReadonlyArray<A>, test: (item: A) => boolean): number => {
  let count = 0
  for (let most = items.length; count < most;) {
    const middle = (count + most) >>> 1
    if (test(items[middle])) count = middle + 1
    else most = middle
  }
  return count
}

/** Spans, one after the other. */
export class Joined implements Source {
  readonly size: number = 0
  readonly #spans: ReadonlyArray<Span>
  readonly #starts: Array<number> = []

  constructor(spans: ReadonlyArray<Span>) {
    this.#spans = spans.filter(({ size }) => size > 0)
    for (const { size } of this.#spans) {
      this.#starts.push(this.size)
      this.size += size
    }
  }

  readonly read = (offset: number, length: number): Answer => {
    requireWithin(this.size, offset, length)
    const parts: Array<Span> = []
    let k = countWhile(this.#starts, (start) => start <= offset) - 1
    for (let at = offset; at < offset + length; k++) {
      const from = at - this.#starts[k]
      parts.push(partOf(this.#spans[k], from, Math.min(this.#spans[k].size - from, offset + length - at)))
      at += parts.at(-1)!.size
    }
    try {
      return readSpans(parts, length)
    } catch (thrown) {
      throw isFailure(thrown) ? cannotRead(offset, length, "they do not fit in one array") : thrown
    }
  }
}
