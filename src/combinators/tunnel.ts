import type * as Result from "effect/Result"
import type { Codec } from "../Codec.js"
import { isBytes } from "../internal/cursor/bits.js"
import { restLength, takeBytes } from "../internal/cursor/reading.js"
import { putBytes, seal } from "../internal/cursor/writing.js"
import { isFailure, rejection } from "../internal/failure/Failure.js"
import { overLimit } from "../internal/failure/limits.js"
import { mistake, requireFunctions } from "../internal/failure/mistakes.js"
import { show } from "../internal/failure/show.js"
import { readApart, regionWriter, writeApart } from "../internal/layout/regions.js"
import { wholeBytes } from "../internal/tree/extent.js"
import { define, nodeOf } from "../internal/tree/Node.js"

type Output = Uint8Array | Result.Result<Uint8Array, unknown>

const bytesOf = (output: Output): Uint8Array => {
  if (isBytes(output)) return output
  if (output?._tag === "Failure") throw rejection(output.failure)
  if (output?._tag === "Success" && isBytes(output.success)) return output.success
  throw mistake("tunnel", `the transform must return a Uint8Array or a Result of one, but returned ${show(output)}`)
}

/**
 * The rest of the region, behind a transform of its bytes such as escaping or compression. A transform rejects its input
 * by returning a failed `Result`. `decode` is told the most bytes that it may return, so that it can stop early. A
 * failure inside has its full path, and the tunnel's offset.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const flip = (bytes: Uint8Array) => bytes.map((byte) => ~byte)
 * const Secret = Codec.lengthPrefixed(Codec.uint(8), Codec.tunnel(Codec.string(), { decode: flip, encode: flip }))
 * Codec.encodeSync(Secret)("a") // => Uint8Array.of(1, 0x9e)
 * ```
 */
export const tunnel = <A>(
  codec: Codec<A>,
  transform: {
    readonly decode: (bytes: Uint8Array, limit: { readonly maxLength: number }) => Output
    readonly encode: (bytes: Uint8Array) => Output
  }
): Codec<A> => {
  const inner = nodeOf(codec, "tunnel")
  const { decode, encode } = transform
  requireFunctions("tunnel", { decode, encode })
  return define({
    label: "tunnel",
    shape: { kind: "Enclosed", inner, transformed: true },
    extent: wholeBytes(0, Infinity),
    children: [inner],
    takesRest: "always",
    defers: false,
    isVoid: inner.isVoid,
    reader: (engine) => {
      const read = engine.reader(inner, { part: "content" })
      return (r) => {
        const { position } = r
        const stored = takeBytes(r, restLength(r))
        const maxLength = stored.length + r.limits.maxTunnelBytes - r.tunnelBytes
        const bytes = bytesOf(decode(stored, { maxLength }))
        if (bytes.length > maxLength) throw overLimit(r.limits, "maxTunnelBytes", "bytes of expansion in tunnels")
        r.tunnelBytes += Math.max(bytes.length - stored.length, 0)
        try {
          return readApart(r, read, bytes, 0, bytes.length, position)
        } catch (thrown) {
          // Positions in the transformed bytes mean nothing in the input.
          if (isFailure(thrown)) thrown.bitOffset = position
          throw thrown
        }
      }
    },
    writer: (engine) => {
      const writeContent = regionWriter(inner, engine)
      return (w, value) => {
        // The callback gets a copy, which it may keep or change.
        putBytes(w, bytesOf(encode(writeApart(w, writeContent, value).bytes.slice())))
        seal(w)
      }
    }
  })
}
