import type { Codec } from "../../Codec.js"
import type { Encodable } from "../../Encodable.js"
import { invalid, toEncodeError } from "../../internal/failure/Failure.js"
import { decodeResult, decodeSync, type EncodeOptions, encodeResult, encodeSync } from "../../run.js"
import { sameBytes } from "./write/difference.js"

/**
 * Encodes an edited value, and keeps the bytes of `original` that the format does not read, such as a BMP's pixels. Unless
 * they all lie at the end, the edit must leave them where they were. It throws an `EncodeError` otherwise.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const Header = Codec.sized("rest", Codec.struct({ width: Codec.uint(8) }), { trailing: "ignore" })
 * Ksy.encodeOver(Header)({ width: 3 }, Uint8Array.of(2, 8, 9)) // => Uint8Array.of(3, 8, 9)
 * ```
 */
export const encodeOver =
  <A>(codec: Codec<A>, options?: EncodeOptions) =>
  (value: Encodable<A>, original: Uint8Array): Uint8Array => {
    const encode = encodeSync(codec, options)
    const edited = encode(value)
    // This differs from the original just where bytes are dropped.
    const unedited = encode(decodeSync(codec, options)(original) as Encodable<A>)
    const tail = original.subarray(unedited.length)
    const result = new Uint8Array(edited.length + tail.length)
    result.set(edited)
    result.set(tail, edited.length)
    const lost = (): Error =>
      toEncodeError(invalid("the edit moves bytes that the format does not read, so they cannot be kept"))
    for (let k = 0; k < unedited.length; k++) {
      if (unedited[k] === original[k]) continue
      if (edited.length !== unedited.length) throw lost()
      if (edited[k] === unedited[k]) result[k] = original[k]
    }
    const seen = decodeResult(codec, options)(result)
    const again = seen._tag === "Success" ? encodeResult(codec, options)(seen.success as Encodable<A>) : seen
    if (again._tag === "Failure" || !sameBytes(again.success, edited)) throw lost()
    return result
  }
