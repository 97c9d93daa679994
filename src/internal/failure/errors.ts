import { plural, printable, show, showPath, showPosition } from "./show.js"
import { taggedError } from "./taggedError.js"

type InvalidValue = { readonly _tag: "InvalidValue"; readonly message: string }

/** `limit` names the option to raise, or is `"engine"` where the JavaScript engine sets the bound. */
type LimitExceeded = { readonly _tag: "LimitExceeded"; readonly limit: string; readonly message: string }

/**
 * Why a decode failed. `needed` and `available` count bits, from the read that ran out.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const reason: Codec.DecodeReason = { _tag: "UnknownTag", tag: 9 }
 * new Codec.DecodeError({ reason, path: ["kind"], bitOffset: 12 }).message // => "kind at byte 1, bit 4: unknown tag 9"
 * ```
 */
export type DecodeReason =
  | { readonly _tag: "UnexpectedEnd"; readonly needed: number; readonly available: number }
  | { readonly _tag: "TrailingData"; readonly bytes: number }
  | InvalidValue
  | { readonly _tag: "InvalidCode"; readonly bits: string }
  | { readonly _tag: "UnknownTag"; readonly tag: unknown }
  | { readonly _tag: "ChecksumMismatch"; readonly stored: number | bigint; readonly computed: number | bigint }
  | { readonly _tag: "Overflow"; readonly message: string }
  | LimitExceeded

/**
 * Why an encode failed. `needed` and `available` count bits.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const reason: Codec.EncodeReason = { _tag: "LengthMismatch", expected: 4, actual: 3 }
 * new Codec.EncodeError({ reason, path: ["id"] }).message // => "id: expected a length of 4, got 3"
 * ```
 */
export type EncodeReason =
  | { readonly _tag: "OutOfRange"; readonly value: number | bigint; readonly message: string }
  | InvalidValue
  | { readonly _tag: "LengthMismatch"; readonly expected: number; readonly actual: number }
  | { readonly _tag: "BufferFull"; readonly needed: number; readonly available: number }
  | LimitExceeded

const showSum = (sum: number | bigint): string =>
  sum >= 0 && (typeof sum === "bigint" || Number.isInteger(sum)) ? `0x${sum.toString(16)}` : show(sum)

/** Whole bytes are counted as such. */
const showLack = ({ needed, available }: { readonly needed: number; readonly available: number }): string =>
  (needed | available) & 7
    ? `needs ${plural(needed, "bit")}, ${available} left`
    : `needs ${plural(needed / 8, "byte")}, ${available / 8} left`

const explain = (reason: DecodeReason | EncodeReason): string => {
  switch (reason._tag) {
    case "UnexpectedEnd":
      return `unexpected end: ${showLack(reason)}`
    case "TrailingData":
      return `${plural(reason.bytes, "byte")} left over`
    case "InvalidCode":
      return reason.bits === "" ? "the table has no codes" : `no code starts with ${reason.bits}`
    case "UnknownTag":
      return `unknown tag ${show(reason.tag)}`
    case "ChecksumMismatch":
      return `stored ${showSum(reason.stored)}, computed ${showSum(reason.computed)}`
    case "LengthMismatch":
      return `expected a length of ${reason.expected}, got ${reason.actual}${(reason as { note?: string }).note ?? ""}`
    case "BufferFull":
      return `the buffer is full: ${showLack(reason)}`
    default:
      return printable(reason.message)
  }
}

interface DecodeErrorFields {
  readonly reason: DecodeReason
  /** The keys and indices that lead to the failing field. */
  readonly path: ReadonlyArray<string | number>
  /** Where the failing field starts in the whole input. */
  readonly bitOffset: number
}

/**
 * Bytes that do not fit a codec: why, in which field, and at which bit.
 *
 * @example
 * ```ts
 * import * as Effect from "effect/Effect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Header = Codec.struct({ version: Codec.uint(4), length: Codec.uint(12) })
 * const program = Codec.decodeEffect(Header)(Uint8Array.of(0x40)).pipe(
 *   Effect.catchTag("DecodeError", (error) => Effect.succeed([error.reason._tag, error.path, error.bitOffset]))
 * )
 * Effect.runSync(program) // => ["UnexpectedEnd", ["length"], 4]
 * ```
 */
export class DecodeError extends taggedError("DecodeError")<DecodeErrorFields> {
  constructor(fields: DecodeErrorFields) {
    // The base class copies its argument reflectively, which is slow for a server that rejects junk all day.
    super(undefined as never)
    const self = this as { -readonly [K in keyof DecodeErrorFields]: DecodeErrorFields[K] }
    self.reason = fields.reason
    self.path = fields.path
    self.bitOffset = fields.bitOffset
  }

  override get message(): string {
    // Some engines read the message while the error is still being built.
    if (this.reason === undefined) return ""
    return `${showPath(this.path)} at ${showPosition(this.bitOffset)}: ${explain(this.reason)}`.trimStart()
  }
}

/**
 * A value that does not fit a codec: why, and in which field.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Player = Codec.struct({ health: Codec.uint(7) })
 * Codec.encodeSync(Player)({ health: 130 }) // => throws "health: 130 does not fit in 7 bits (0 to 127)"
 * ```
 */
export class EncodeError extends taggedError("EncodeError")<{
  readonly reason: EncodeReason
  /** The keys and indices that lead to the failing field. */
  readonly path: ReadonlyArray<string | number>
}> {
  override get message(): string {
    if (this.reason === undefined) return ""
    return this.path.length === 0 ? explain(this.reason) : `${showPath(this.path)}: ${explain(this.reason)}`
  }
}
