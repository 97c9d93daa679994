import { isBytes } from "../internal/cursor/bits.js"
import { SLACK_BYTES, type Writer } from "../internal/cursor/Writer.js"
import { fillBits, putBytes } from "../internal/cursor/writing.js"
import { blame } from "../internal/layout/blame.js"
import type { Mark } from "../internal/layout/Block.js"
import { blockOf, linkerOf } from "../internal/layout/Linker.js"
import type { Links } from "../internal/layout/linking.js"
import type { GappedWriter } from "./GappedWriter.js"
import type { Span } from "./Span.js"
import { bytesOrInvalid } from "./Stretch.js"
import { Lacking } from "./Wants.js"

/** Fewer bytes that are in memory cost less to copy than to keep track of. */
const FEW_BYTES = 4096

/** A number for each value stands in for its bytes, so that `share` can tell targets apart. */
const numbers = /* @__PURE__ */ new WeakMap<object, number>()
let count = 0
const STAND_IN_BITS = 48

/** A payload that is left out while the value is walked. */
class Gap implements Mark {
  readonly width = STAND_IN_BITS
  readonly size: number
  at = 0

  constructor(
    readonly position: number,
    readonly lsb: boolean,
    readonly serial: number,
    private readonly span: Span
  ) {
    this.size = span.size * 8
  }

  append(w: Writer): void {
    const out = w as GappedWriter
    if (out.leaveOut(this.span)) return
    // Bytes that are shifted, or lie over others, must be read.
    try {
      putBytes(w, bytesOrInvalid(this.span))
    } catch (thrown) {
      if (!(thrown instanceof Lacking)) throw blame(thrown, this.serial)
      out.hasStandIns = true
      fillBits(w, this.size)
    }
  }
}

/** Writes the bytes of `value`, or for `encodeSource` a mark in their place. */
export const putSpan = (w: Writer, span: Span, value: object): void => {
  if (span.size === 0) return
  const isFew = isBytes(span.holder) && span.size < FEW_BYTES
  if (isFew || (w.linker as Links | undefined)?.refer === undefined) return putBytes(w, bytesOrInvalid(span))
  const linker = linkerOf(w)
  blockOf(w).addMark(new Gap(w.position, w.lsb, linker.next(), span))
  if (!numbers.has(value)) numbers.set(value, ++count)
  w.bits(numbers.get(value)!, STAND_IN_BITS)
  w.slack |= SLACK_BYTES
  // Only the output itself can have gaps, so no region around this one is laid out before it.
  linker.escape(w)
}
