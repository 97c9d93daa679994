import * as Result from "effect/Result"
import type { Codec, Ref } from "../../Codec.js"
import { isBytes } from "../../internal/cursor/bits.js"
import { Reader } from "../../internal/cursor/Reader.js"
import { restLength, spanOf, takeBytes } from "../../internal/cursor/reading.js"
import { spentOf } from "../../internal/cursor/Spent.js"
import { Writer } from "../../internal/cursor/Writer.js"
import { padToByte, putBytes, seal } from "../../internal/cursor/writing.js"
import { rejection } from "../../internal/failure/Failure.js"
import { mistake, requireFunctions } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { creditExpansion, rereadSoFar } from "../../internal/layout/reread.js"
import { writeScope } from "../../internal/layout/scope.js"
import { expand, readTransformed } from "../../internal/layout/transformed.js"
import { takesTheRest } from "../../internal/parts/restRegion.js"
import { wholeBytes } from "../../internal/tree/extent.js"
import { ALIGNS, CUSTOM, define, HOLDS, LEAVES, LINKS, nodeOf, SPILLS, type Write } from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"
import { isLate, isRef } from "../../internal/tree/refs.js"
import { mayShare, sharingBudget } from "../pointer/Shared.js"

type Output = Uint8Array | Result.Result<Uint8Array, unknown>

interface Transform {
  readonly decode: (bytes: Uint8Array, limit: { readonly maxLength: number }) => Output
  readonly encode: (bytes: Uint8Array) => Output
}

/** What a stream that ends by itself stands for, and how many bytes it has taken. */
interface Prefix {
  readonly data: Uint8Array
  readonly length: number
}

interface PrefixTransform extends Pick<Transform, "encode"> {
  /** `bytes` go on past the stream's end, or stop short of it. For that it returns `undefined`. */
  readonly decodePrefix: (
    bytes: Uint8Array,
    limit: { readonly maxLength: number }
  ) => Prefix | undefined | Result.Result<Prefix | undefined, unknown>
}

/** Where bytes must be copied or fetched, a transform first gets so many. */
const FIRST_WINDOW = 4096

const readPrefix = (r: Reader, { decodePrefix }: PrefixTransform): Prefix => {
  const available = Math.floor(r.remaining / 8)
  const isFree = r.fetch === undefined && r.bit === 0 && !r.copies
  for (let window = isFree ? available : FIRST_WINDOW; ; window *= 4) {
    const bytes = spanOf(r, r.index, r.bit, Math.min(window, available))
    const maxLength = bytes.length + r.limits.maxTunnelBytes - spentOf(r).tunnelBytes
    const output = bytes.length === 0 ? undefined : decodePrefix(bytes, { maxLength })
    const prefix = (output && "_tag" in output ? Result.getOrThrowWith(output, rejection) : output) as
      Prefix | undefined
    if (prefix === undefined && bytes.length === available) throw r.short(available * 8 + 8)
    if (prefix === undefined) continue
    if (isBytes(prefix.data) && Number.isInteger(prefix.length) && prefix.length >= 0 && prefix.length <= bytes.length)
      return prefix
    throw mistake(
      "tunnel",
      "decodePrefix must return { data, length }, with a length within the bytes that it was given"
    )
  }
}

const checked = (transform: Transform): Transform => {
  const { decode, encode } = transform ?? {}
  if (typeof decode !== "function" || typeof encode !== "function") requireFunctions("tunnel", { decode, encode })
  return { decode, encode }
}

/** The content is an input of its own, so nothing in it waits for what lies around the tunnel. */
const writeContent = (outer: Writer, write: Write, value: unknown): Uint8Array => {
  const w = new Writer(new Uint8Array(64), outer.limits)
  w.lsb = outer.lsb
  w.depth = outer.depth
  w.notes = outer.notes
  w.base = w.origin = w.anchor = w.input = outer.position
  writeScope(w, write, value, "nothing")
  padToByte(w)
  return w.bytes.slice(0, w.index)
}

const bytesOf = (output: Output): Uint8Array => {
  if (isBytes(output)) return output
  if (output?._tag === "Failure") throw rejection(output.failure)
  if (output?._tag === "Success" && isBytes(output.success)) return output.success
  throw mistake("tunnel", `the transform must return a Uint8Array or a Result of one, but returned ${show(output)}`)
}

/**
 * The rest of the region, behind a transform of its bytes such as escaping or compression. A transform rejects its input
 * by returning a failed `Result`. `decode` is told the most bytes that it may return, so that it can stop early. A
 * failure inside has its full path, and the tunnel's offset. The transform may be a Ref, for a key in a header.
 *
 * For a stream that says where it ends, as zlib's does, give `decodePrefix` in place of `decode`. It returns the `data` and
 * the `length` that it has read, or `undefined` if it needs more bytes. Other fields may then follow.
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
export const tunnel = <A>(codec: Codec<A>, transform: Transform | PrefixTransform | Ref<Transform>): Codec<A> => {
  const inner = nodeOf(codec, "tunnel")
  const ref = isRef(transform) ? transform : undefined
  const prefixed = (transform as Partial<PrefixTransform>)?.decodePrefix && (transform as PrefixTransform)
  if (prefixed) requireFunctions("tunnel", { decodePrefix: prefixed.decodePrefix, encode: prefixed.encode })
  const fixed = prefixed ? (prefixed as never) : ref === undefined ? checked(transform as Transform) : undefined
  const current = (): Transform => fixed ?? checked(ref!.get() as Transform)
  return define({
    ...valueOfChild(inner),
    label: "tunnel",
    shape: { kind: "Enclosed", inner, transformed: true },
    extent: wholeBytes(0, Infinity),
    children: [inner],
    ...(prefixed ? { takesRest: "never" } : takesTheRest),
    defers: false,
    uses: ref === undefined ? [] : [ref],
    absorbs: LINKS | LEAVES | HOLDS | ALIGNS | CUSTOM | SPILLS,
    isVoid: inner.isVoid,
    reader: (engine) => {
      const read = engine.reader(inner, { part: "content" })
      return (r) => {
        const { position } = r
        const { decode } = current()
        const prefix = prefixed && readPrefix(r, prefixed)
        const stored = takeBytes(r, prefix ? prefix.length : restLength(r))
        const bytes = expand(
          r,
          stored,
          "tunnels",
          (maxLength) => prefix?.data ?? bytesOf(decode(stored, { maxLength }))
        )
        const before = rereadSoFar(r)
        const value = readTransformed(r, read, bytes, position, true)
        creditExpansion(r, before, bytes.length - stored.length)
        return value
      }
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      let shares: boolean | undefined
      const sharing = (w: Writer, value: unknown): Uint8Array =>
        sharingBudget(w, write, (counted) => writeContent(w, counted, value))
      return (w, value) => {
        // The content is finished before the linker runs, so it must have its values now.
        for (const { value: held } of inner.free) if (isLate(held) && held.formula !== undefined) held.get()
        shares ??= mayShare(inner)
        const content = shares ? sharing(w, value) : writeContent(w, write, value)
        const { encode } = current()
        putBytes(w, bytesOf(encode(content)))
        if (!prefixed) seal(w)
      }
    }
  })
}
