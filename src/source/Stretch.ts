import { UnreadBytes } from "../inspect/large/UnreadBytes.js"
import { isBytes } from "../internal/cursor/bits.js"
import { allocate } from "../internal/cursor/Writer.js"
import { invalid } from "../internal/failure/Failure.js"
import { PIECE } from "./pieces.js"
import { type Answer, isLater } from "./readExactly.js"
import { asSource, type BlobLike, cannotRead, type Source, SourceError } from "./Source.js"
import { partOf, readSpan, requireWithin, type Span, spanOver } from "./Span.js"
import { presentWants } from "./Wants.js"

const readNow = (span: Span): Uint8Array => {
  const answer = readSpan(span)
  if (!isLater(answer)) return answer
  answer.catch(() => undefined)
  throw cannotRead(span.start, span.size, "the source answers later, and only encodeSource can wait for it")
}

/** All the bytes of a span, for an encoder. */
export const bytesNow = (span: Span): Uint8Array => {
  const wants = isBytes(span.holder) ? undefined : presentWants()
  if (wants !== undefined) return wants.bytesOf(span)
  if (isBytes(span.holder) || span.size <= PIECE) return readNow(span)
  const all = allocate(span.size)
  for (let at = 0; at < span.size; at += PIECE) all.set(readNow(partOf(span, at, Math.min(PIECE, span.size - at))), at)
  return all
}

export const bytesOrInvalid = (span: Span): Uint8Array => {
  try {
    return bytesNow(span)
  } catch (thrown) {
    throw thrown instanceof SourceError ? invalid(`the payload cannot be read: ${thrown.message}`) : thrown
  }
}

/** A `Blob` is the same source each time it is met. */
const sources = /* @__PURE__ */ new WeakMap<object, Source>()

/** The command line and the inspector take its instances piece by piece. */
const Unread = UnreadBytes as unknown as new (pages: undefined, offset: number, length: number) => object

/** The value of a `payload`. */
export class Stretch extends Unread implements Source {
  declare readonly offset: number
  readonly size: number
  readonly #span: Span

  constructor(span: Span, offset: number) {
    super(undefined, offset, span.size)
    Reflect.deleteProperty(this, "pages")
    this.size = span.size
    this.#span = span
  }

  read(offset: number, length: number): Answer {
    requireWithin(this.size, offset, length)
    return readSpan(partOf(this.#span, offset, length))
  }

  piece(from: number, most: number): Uint8Array {
    return readNow(partOf(this.#span, from, Math.min(most, this.size - from)))
  }

  /** With `get`, this makes a comparison go by its bytes. */
  get "~effect-bitcodec/Lazy"(): object {
    return {}
  }

  get(): Uint8Array {
    return bytesNow(this.#span)
  }

  /** Where the bytes of a value are, or `undefined` if it is no `Source`, `Blob` or `Uint8Array`. */
  static spanOf(value: unknown): Span | undefined {
    if (value instanceof Stretch) return value.#span
    if (isBytes(value)) return spanOver(value)
    try {
      if (!sources.has(value as object)) sources.set(value as object, asSource(value as Source | BlobLike))
      return spanOver(asSource(sources.get(value as object)!))
    } catch {
      return undefined
    }
  }
}
