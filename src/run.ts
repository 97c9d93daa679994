import type * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import type { Codec } from "./Codec.js"
import type { Encodable } from "./Encodable.js"
import { makeEncoder, makeWriting, throwEncodeError } from "./internal/engines/encoders.js"
import { makeEncoderInto } from "./internal/engines/encodeInto.js"
import type { Outcome } from "./internal/engines/entry.js"
import { cachedRunner, makeDecoder } from "./internal/engines/runners.js"
import { sizeBound } from "./internal/engines/sizeBound.js"
import { toEffect } from "./internal/engines/toEffect.js"
import type { DecodeError, EncodeError } from "./internal/failure/errors.js"
import { toDecodeError, toEncodeError } from "./internal/failure/Failure.js"
import type { Limits } from "./internal/failure/limits.js"
import { nodeOf } from "./internal/tree/Node.js"

/**
 * Options for the encoders, and for `read` and `write`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const options: Codec.EncodeOptions = { compile: false }
 * Codec.encodeSync(Codec.uint(8), options)(7) // => Uint8Array.of(7)
 * ```
 */
export interface EncodeOptions {
  /**
   * By default a codec is compiled as soon as it has had enough use to repay the cost. `true` compiles it at once, and
   * `false` never does. Values, bytes and errors are the same.
   */
  readonly compile?: boolean | undefined
  readonly limits?: Limits | undefined
}

/**
 * Options for the decoders.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const options: Codec.DecodeOptions = { trailing: "ignore" }
 * Codec.decodeSync(Codec.uint(8), options)(Uint8Array.of(7, 8)) // => 7
 * ```
 */
export interface DecodeOptions extends EncodeOptions {
  /** What to do with whole bytes that the codec leaves over. The default is `"reject"`. */
  readonly trailing?: "reject" | "ignore" | undefined
}

type Input = Uint8Array | ArrayBufferLike

const throwDecodeError: Outcome = {
  succeed: undefined,
  fail: (failure) => {
    throw toDecodeError(failure)
  }
}

/**
 * Decodes bytes, or throws a `DecodeError`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const decode = Codec.decodeSync(Codec.uint(16))
 * decode(Uint8Array.of(1, 2)) // => 258
 * decode(Uint8Array.of(1)) // => throws "at byte 0, bit 0: unexpected end: needs 2 bytes, 1 left"
 * ```
 */
export const decodeSync = <A>(codec: Codec<A>, options?: DecodeOptions): ((bytes: Input) => A) =>
  cachedRunner(codec, options, "decodeSync", (node, given) => makeDecoder(node, given, throwDecodeError)) as never

/**
 * Decodes bytes into a `Result`.
 *
 * @example
 * ```ts
 * import * as Result from "effect/Result"
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeResult(Codec.uint(16))(Uint8Array.of(1, 2)) // => Result.succeed(258)
 * ```
 */
export const decodeResult = <A>(
  codec: Codec<A>,
  options?: DecodeOptions
): ((bytes: Input) => Result.Result<A, DecodeError>) =>
  cachedRunner(codec, options, "decodeResult", (node, given) =>
    makeDecoder(node, given, { succeed: Result.succeed, fail: (failure) => Result.fail(toDecodeError(failure)) })
  ) as never

/**
 * Decodes bytes in an `Effect`. An exception from one of the codec's callbacks becomes a defect.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Codec from "effect-bitcodec"
 *
 * const program = Codec.decodeEffect(Codec.uint(16))(Uint8Array.of(1)).pipe(
 *   Effect.catchReason("DecodeError", "UnexpectedEnd", ({ needed }) => Effect.succeed(`needs ${needed} bits`))
 * )
 * Effect.runSync(program) // => "needs 16 bits"
 * ```
 */
export const decodeEffect = <A>(
  codec: Codec<A>,
  options?: DecodeOptions
): ((bytes: Input) => Effect.Effect<A, DecodeError>) => toEffect(decodeResult(codec, options))

/**
 * Encodes a value into new bytes, the last one padded with zeros, or throws an `EncodeError`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const encode = Codec.encodeSync(Codec.uint(12))
 * encode(0xabc) // => Uint8Array.of(0xab, 0xc0)
 * encode(1.5) // => throws "expected an integer, got 1.5"
 * ```
 */
export const encodeSync = <A>(
  codec: Codec<A>,
  options?: EncodeOptions
): ((value: Encodable<A>) => Uint8Array<ArrayBuffer>) =>
  cachedRunner(codec, options, "encodeSync", (node, given) => makeEncoder(node, given, throwEncodeError)) as never

/**
 * Encodes a value into a `Result`.
 *
 * @example
 * ```ts
 * import * as Result from "effect/Result"
 * import * as Codec from "effect-bitcodec"
 *
 * Result.isFailure(Codec.encodeResult(Codec.uint(8))(256)) // => true
 * ```
 */
export const encodeResult = <A>(
  codec: Codec<A>,
  options?: EncodeOptions
): ((value: Encodable<A>) => Result.Result<Uint8Array<ArrayBuffer>, EncodeError>) =>
  cachedRunner(codec, options, "encodeResult", (node, given) =>
    makeEncoder(node, given, { succeed: Result.succeed, fail: (failure) => Result.fail(toEncodeError(failure)) })
  ) as never

/**
 * Encodes a value in an `Effect`. An exception from one of the codec's callbacks becomes a defect.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Codec from "effect-bitcodec"
 *
 * Effect.runSync(Codec.encodeEffect(Codec.varint)(300)) // => Uint8Array.of(0xac, 0x02)
 * ```
 */
export const encodeEffect = <A>(
  codec: Codec<A>,
  options?: EncodeOptions
): ((value: Encodable<A>) => Effect.Effect<Uint8Array<ArrayBuffer>, EncodeError>) =>
  toEffect(encodeResult(codec, options))

/**
 * Encodes into the caller's buffer, from `offset` on, and returns the number of bytes. They are those of `encodeSync`, so
 * pointers and `align` count from `offset`. No other byte changes, and none at all if it throws an `EncodeError`, whose
 * reason is `BufferFull` where the value does not fit.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const packet = Uint8Array.of(9, 9, 9, 9)
 * Codec.encodeInto(Codec.varint)(300, packet, 1) // => 2
 * packet // => Uint8Array.of(9, 0xac, 0x02, 9)
 * ```
 */
export const encodeInto = <A>(
  codec: Codec<A>,
  options?: EncodeOptions
): ((value: Encodable<A>, buffer: Uint8Array, offset?: number) => number) =>
  cachedRunner(codec, options, "encodeInto", makeEncoderInto) as never

/**
 * The exact number of bits that a value takes, without the padding of the last byte. It throws an `EncodeError` for a
 * value that does not encode.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.bitLength(Codec.array(Codec.uint(10), Codec.uint(4)))([1, 2, 3]) // => 34
 * ```
 */
export const bitLength = <A>(codec: Codec<A>, options?: EncodeOptions): ((value: Encodable<A>) => number) =>
  cachedRunner(codec, options, "bitLength", (node, given) =>
    makeWriting(node, given, throwEncodeError, (w) => w.position)
  ) as never

/**
 * Bounds on the number of bits that any value encodes to. `max` is `Infinity` where the layout sets none, or where a
 * size comes from a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.sizeBounds(Codec.array(Codec.uint(10), Codec.uint(4))) // => { min: 4, max: 154 }
 * Codec.sizeBounds(Codec.cstring()) // => { min: 8, max: Infinity }
 * ```
 */
export const sizeBounds = (codec: Codec<unknown>): { readonly min: number; readonly max: number } => {
  const node = nodeOf(codec, "sizeBounds")
  return { min: sizeBound(node, "min"), max: sizeBound(node, "max") }
}
