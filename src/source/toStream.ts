import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { isBytes } from "../internal/cursor/bits.js"
import { Joined } from "./Joined.js"
import { asError, type Checked, PIECE, pieceAt } from "./pieces.js"
import { asSource, type BlobLike, type Source, type SourceError } from "./Source.js"
import { spanOver } from "./Span.js"
import { Stretch } from "./Stretch.js"

const checked = (given: Source | BlobLike | Uint8Array): Checked =>
  given instanceof Joined || given instanceof Stretch
    ? given
    : new Joined([spanOver(isBytes(given) ? given : asSource(given))])

/**
 * The bytes of a `Source` or a `Blob`, read as they are pulled, 1 MiB at a time. A source that fails or changes meanwhile
 * is a `SourceError`.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Stream from "effect/Stream"
 * import { toStream } from "effect-bitcodec/source"
 *
 * await Effect.runPromise(Stream.runCollect(toStream(new Blob(["hi"])))) // => [Uint8Array.of(0x68, 0x69)]
 * ```
 */
export const toStream = (source: Source | BlobLike | Uint8Array): Stream.Stream<Uint8Array, SourceError> =>
  Stream.suspend(() => {
    let whole: Checked
    try {
      whole = checked(source)
    } catch (thrown) {
      return Stream.fromEffect(asError(thrown))
    }
    return Stream.unfold(0, (offset) =>
      offset < whole.size
        ? Effect.map(pieceAt(whole, offset), (bytes) => [bytes, offset + PIECE] as const)
        : Effect.undefined
    )
  })
