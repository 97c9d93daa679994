import type { Deferred } from "../../combinators/lazy/Deferred.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { refund, spentSoFar } from "../../internal/cursor/Spent.js"
import { traceBack, trailOf } from "../../internal/cursor/Trail.js"
import { type Failure, isFailure, tooLarge } from "../../internal/failure/Failure.js"
import { Bookmark } from "../../internal/layout/Bookmark.js"
import type { Read } from "../../internal/tree/Node.js"
import { sameValue } from "../../internal/tree/compare.js"
import { readFrom } from "./detour.js"
import type { Recorded } from "./Recorded.js"

/** What has gone wrong in lazy fields so far. */
export interface Trouble {
  /** The first failure, and its field if that was recorded. */
  readonly first?: { readonly failure: Failure; readonly field: Recorded | undefined } | undefined
  /** A lazy field was not read to its end, so nobody knows which bytes it claims. */
  readonly incomplete?: boolean
  /** A limit has run out, so no further lazy field is read. */
  readonly exhausted?: boolean
}

/** Hears that a lazy field could not be read, and gives the field in it that failed. */
export type LookFailed = (failure: Failure, isFirst: boolean) => Recorded | undefined

/** Reads lazy fields in place. Decoding passes over them, so their failures do not end the inspection. */
export class Lazies {
  trouble: Trouble = {}
  /** The number of lazy fields being read. */
  depth = 0

  /** `pass` gives the lazy value, and `look` reads what it stands for. */
  reader(pass: Read, look: Read, failed: LookFailed): Read {
    return (r) => {
      const start = new Bookmark().set(r)
      const value = pass(r) as Deferred
      if (this.trouble.exhausted) return value
      const wasRead = value["~effect-bitcodec/Lazy"].snapshot === undefined
      let spent = spentSoFar(r)
      readFrom(start, r, () => {
        this.depth++
        try {
          look(r)
        } catch (thrown) {
          if (!isFailure(thrown)) throw thrown
          this.fail(r, thrown, start.position, failed)
          if (thrown.reason._tag === "LimitExceeded") return
        } finally {
          this.depth--
        }
        if (!wasRead && !this.trouble.exhausted) spent = spentSoFar(r)
      })
      refund(r, spent)
      return value
    }
  }

  private fail(r: Reader, failure: Failure, start: number, failed: LookFailed): void {
    const { reason } = failure
    // A field that is too large to hold says nothing about the data, or about the fields after it.
    const isTooLarge = sameValue(reason, tooLarge("the field").reason)
    const isFirst = this.trouble.first === undefined && !isTooLarge
    const field = failed(failure, isFirst)
    const first = isFirst ? { failure: traceBack(failure, trailOf(r).path, start), field } : this.trouble.first
    const exhausted = this.trouble.exhausted || (reason._tag === "LimitExceeded" && !isTooLarge)
    this.trouble = { first, incomplete: true, exhausted }
  }
}
