import type * as Option from "effect/Option"
import type { Codec, Size } from "../Codec.js"
import type { Reader } from "../internal/cursor/Reader.js"
import { restLength, skipBits, takeBytes } from "../internal/cursor/reading.js"
import { seal } from "../internal/cursor/writing.js"
import { expected } from "../internal/failure/Failure.js"
import type { Refer } from "../internal/layout/gaps.js"
import { creditSkipped } from "../internal/layout/reread.js"
import {
  determinantExtent,
  determinantWriter,
  sizeOf,
  sizeRange,
  sizeReader,
  withDeterminant,
  withSize
} from "../internal/parts/determinant.js"
import { takesTheRest } from "../internal/parts/restRegion.js"
import { inSequence, wholeBytes } from "../internal/tree/extent.js"
import { asCodec, Node, nodeOf, PENDS, type ReadBack, RESHAPES, SKIPS } from "../internal/tree/Node.js"
import type { Shape } from "../internal/tree/shape.js"
import { WRONG_KIND } from "../internal/tree/Trial.js"
import { bytes } from "../primitives/bytes.js"
import { putSpan } from "./Gap.js"
import type { Source } from "./Source.js"
import { type Span, spanOver } from "./Span.js"
import { type SourceReader, WHOLE } from "./SourceReader.js"
import { Stretch } from "./Stretch.js"

// The optional members tell `Encodable` that a `Source`, a `Blob` or a `Uint8Array` will do.
type Payload = {
  readonly size: number
  /** Where it starts in the input. */
  readonly offset: number
  read(offset: number, length: number): ReturnType<Source["read"]>
  readonly BYTES_PER_ELEMENT?: number
} & { readonly size?: unknown } & { readonly offset?: unknown } & { read?: unknown }

const take = (r: Reader, size: number): Stretch => {
  const offset = Math.floor(r.position / 8)
  let span: Span
  if (r.bytes === WHOLE && r.bit === 0) {
    const { pages, index } = r as SourceReader
    skipBits(r, size * 8)
    span = { holder: pages.source, total: pages.size, start: index, size }
  } else {
    span = spanOver(takeBytes(r, size))
  }
  // Bytes that are copied have been read.
  if (r.bit === 0 && !r.copies) creditSkipped(r, size)
  return new Stretch(span, offset)
}

const spanOf = (value: unknown): Span => {
  const span = Stretch.spanOf(value)
  if (span === undefined) throw expected("a Source, a Blob or a Uint8Array", value)
  return span
}

const readBack: ReadBack = (value, run) => {
  const span = Stretch.spanOf(value)
  if (span === undefined) return WRONG_KIND
  // A choice must not hold it against the user's value that it is of another class.
  return value instanceof Stretch || run.trial?.keepsKeys ? value : new Stretch(span, 0)
}

const inMemory = (data: unknown): Stretch => new Stretch(spanOver(data as Uint8Array), 0)

const payloadNode = (shape: Shape, ...[size, unit = 1]: Parameters<Refer>): Node => {
  const [least, most] = sizeRange(size)
  return new Node({
    ...withDeterminant(size, [], (value) => spanOf(value).size / unit),
    label: "payload",
    shape,
    traits: RESHAPES | SKIPS | PENDS,
    readBack,
    extent: inSequence([determinantExtent(size), wholeBytes(least * unit, most * unit)]),
    ...(size === undefined ? takesTheRest : { takesRest: "never" }),
    reader: (engine) => {
      const readSize = size === undefined ? restLength : sizeReader(size, engine, "length")
      return (r) => take(r, readSize(r) * unit)
    },
    writer: (engine) => {
      const writeSize = size && determinantWriter(size, engine)
      return (w, value) => {
        const span = spanOf(value)
        writeSize?.(w, span.size / unit)
        putSpan(w, span, value as object)
        if (size === undefined) seal(w)
      }
    }
  })
}

/** What an unread lazy value is copied as. */
export const refer: Refer = (size, unit) => payloadNode({ kind: "Payload", size, encoding: undefined }, size, unit)

/**
 * Bytes that are not read: `size` of them, or the rest of the region. The value is a `Source` that also has its `offset` in
 * the input. Encoding takes a `Source`, a `Blob` or a `Uint8Array`, and `encodeSource` leaves them where they are. Off a
 * byte boundary the bytes must be shifted, so there they are read.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import { payload } from "effect-bitcodec/source"
 *
 * const Entry = Codec.struct({ data: payload(Codec.uint(8)) })
 * const { data } = Codec.decodeSync(Entry)(Uint8Array.of(2, 7, 8))
 * data.offset // => 1
 * await data.read(0, data.size) // => Uint8Array.of(7, 8)
 * Codec.encodeSync(Entry)({ data: Uint8Array.of(9) }) // => Uint8Array.of(1, 9)
 * ```
 */
export const payload: {
  (size: Codec<Option.Option<number | bigint>>): Codec<Option.Option<Payload>>
  (size?: Size): Codec<Payload>
} = (given?: unknown): Codec<never> =>
  withSize(given, (size) => {
    const determinant = size === undefined ? undefined : sizeOf(size, "payload")
    // To whatever reads the tree, it is bytes with another kind of value.
    const inner = nodeOf(bytes(size as Size | undefined), "payload")
    return asCodec(payloadNode({ kind: "Transform", inner, decode: inMemory }, determinant))
  })
