import type { Codec } from "../Codec.js"
import { isDeferred } from "../combinators/lazy/Deferred.js"
import type { Lazy } from "../combinators/lazy/lazy.js"
import { InPieces, WholeFileReader } from "../inspect/large/InPieces.js"
import { rootOf } from "../internal/engines/runners.js"
import { isFailure, locate, toDecodeError } from "../internal/failure/Failure.js"
import { resolveLimits } from "../internal/failure/limits.js"
import type { Engine } from "../internal/tree/Node.js"
import { type DecodeOptions, decodeSync } from "../run.js"
import { Pages } from "../source/Pages.js"
import type { Source } from "../source/Source.js"

/** A value that is to be written out once. */
export interface Decoded {
  readonly value: unknown
  /** `get`, but the lazy value does not keep the result, so that it can go once it is written. */
  readonly open: (lazy: Lazy<unknown>) => unknown
}

const orDecodeError = (read: () => unknown): unknown => {
  try {
    return read()
  } catch (thrown) {
    throw isFailure(thrown) ? toDecodeError(locate(thrown, 0)) : thrown
  }
}

const opener =
  (chosen?: Engine): Decoded["open"] =>
  (lazy) => {
    if (!isDeferred(lazy)) return lazy.get()
    const { inner, engine, snapshot } = lazy["~effect-bitcodec/Lazy"]
    if (snapshot === undefined) return lazy.get()
    return orDecodeError(() => snapshot.readNow((chosen ?? engine).reader(inner)))
  }

/** From a source, long `bytes` fields come as `UnreadBytes`. */
export const decoded = (codec: Codec<unknown>, options: DecodeOptions, input: Uint8Array | Source): Decoded => {
  if (input instanceof Uint8Array) return { value: decodeSync(codec, options)(input), open: opener() }
  const { fast } = new InPieces()
  const r = new WholeFileReader(new Pages(input), resolveLimits(options.limits))
  const value = orDecodeError(() => {
    const root = fast.reader(rootOf(codec, "decode"))(r)
    const leftover = options.trailing === "ignore" ? undefined : r.leftover()
    if (leftover !== undefined) throw leftover
    return root
  })
  return { value, open: opener(fast) }
}
