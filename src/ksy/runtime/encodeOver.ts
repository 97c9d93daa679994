import type { Codec } from "../../Codec.js"
import type { Encodable } from "../../Encodable.js"
import { invalid, toEncodeError } from "../../internal/failure/Failure.js"
import { decodeResult, decodeSync, type EncodeOptions, encodeResult, encodeSync } from "../../run.js"
import { usage } from "./unread/Unread.js"
import { sameBytes } from "./write/difference.js"

const withoutUnread = <A>(body: () => A): A => {
  usage.isIgnored = true
  try {
    return body()
  } finally {
    usage.isIgnored = false
  }
}

/**
 * Encodes a value that does not hold its unread bytes, and takes them from `original`. Unless they all lie at the end, the
 * edit must leave them where they were. It throws an `EncodeError` otherwise. A value that holds them needs only `encodeSync`.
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
    const encode = (given: Encodable<A>): Uint8Array => withoutUnread(() => encodeSync(codec, options)(given))
    const { found } = usage
    const edited = encodeSync(codec, options)(value)
    if (usage.found > found) return edited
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
    const again =
      seen._tag === "Success" ? withoutUnread(() => encodeResult(codec, options)(seen.success as Encodable<A>)) : seen
    if (again._tag === "Failure" || !sameBytes(again.success, edited)) throw lost()
    return result
  }
