import type * as Option from "effect/Option"
import type { Codec, Size } from "../Codec.js"
import { copyShifted, emptyLength, isBytes, viewOf } from "../internal/cursor/bits.js"
import { HUGE_BYTES, hugeKit, meetHuge } from "../internal/engines/huge.js"
import { expected } from "../internal/failure/Failure.js"
import { withSize } from "../internal/parts/determinant.js"
import { type Content, payload } from "../internal/parts/payload.js"
import { define, nodeOf, RESHAPES } from "../internal/tree/Node.js"
import { WRONG_KIND } from "../internal/tree/Trial.js"

const raw: Content<Uint8Array> = {
  decode: viewOf,
  emitDecode: (g, length) => {
    // The two getters cost more than the view does.
    const [buffer, offset, type] = [g.persistent("undefined"), g.persistent("0"), g.constant(Uint8Array)]
    g.line(`if (${buffer} === undefined) { ${buffer} = u.buffer; ${offset} = u.byteOffset }`)
    const view = `${length} === 0 ? new ${type}(0) : new ${type}(${buffer}, ${offset} + i, ${length})`
    return g.value(`r?.copies ? ${g.apply(copyShifted, "u", "i", "0", length)} : ${view}`)
  },
  measure: (value) => {
    if (!isBytes(value)) throw expected("a Uint8Array", value)
    if (value.length >= HUGE_BYTES) meetHuge()
    return value.length || emptyLength(value)
  },
  encode: (value, bytes, start, length) => {
    // A call of `set` costs as much as copying a few bytes by hand.
    if (length > 8) bytes.set(value, start)
    else for (let k = 0; k < length; k++) bytes[start + k] = value[k]
  },
  traits: RESHAPES,
  readBack: (value) =>
    !isBytes(value) ? WRONG_KIND : value.constructor === Uint8Array ? value : viewOf(value, 0, value.length)
}

const withHugeKit = (codec: Codec<Uint8Array>): Codec<Uint8Array> => {
  const { max, spec } = nodeOf(codec, "bytes")
  return max < HUGE_BYTES * 8 ? codec : define({ ...spec, kit: { ...spec.kit, ...hugeKit } })
}

/**
 * Raw bytes: `size` of them, or the rest of the region. On a byte boundary the decoded value is a view of the input.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.bytes(Codec.uint(8)))(Uint8Array.of(7, 8)) // => Uint8Array.of(2, 7, 8)
 * Codec.decodeSync(Codec.bytes())(Uint8Array.of(7, 8)) // => Uint8Array.of(7, 8)
 * ```
 */
export const bytes: {
  (size: Codec<Option.Option<number | bigint>>): Codec<Option.Option<Uint8Array>>
  (size?: Size): Codec<Uint8Array>
} = (given?: unknown): Codec<never> => withSize(given, (size) => withHugeKit(payload("bytes", size, undefined, raw)))
