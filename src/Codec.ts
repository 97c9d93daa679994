import type { Pipeable } from "effect/Pipeable"

/**
 * An immutable description of how values of type `A` are laid out in bits. Runners such as `decodeSync` and
 * `encodeSync` turn it into functions.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Point = Codec.struct({ x: Codec.uint(4), y: Codec.uint(4) })
 * type Point = typeof Point.Type
 * const point: Point = { x: 1, y: 2 }
 * Codec.encodeSync(Point)(point) // => Uint8Array.of(0x12)
 * ```
 */
export interface Codec<out A> extends Pipeable {
  readonly "~effect-bitcodec/Codec": "~effect-bitcodec/Codec"
  /** The type of the value, for `typeof codec.Type`. It does not exist at run time. */
  readonly Type: A
}

/**
 * Stands, at definition, for a value that is known only while a codec runs: an earlier field, an index or a loop's
 * state. Pass it to a codec or to `compute`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const rows = (width: Codec.Ref<number>) => Codec.array(Codec.bytes(width))
 * const Image = Codec.struct({ width: Codec.uint(8) }).pipe(Codec.extend(({ width }) => ({ rows: rows(width) })))
 * Codec.decodeSync(Image)(Uint8Array.of(1, 7, 8)) // => { width: 1, rows: [Uint8Array.of(7), Uint8Array.of(8)] }
 * ```
 */
export interface Ref<out A> {
  readonly "~effect-bitcodec/Ref": "~effect-bitcodec/Ref"
  readonly "~Value": A
}

/**
 * A length or a count: a constant, a codec that stores it just before the data, or a Ref to an earlier field.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const text = (size: Codec.Size) => Codec.encodeSync(Codec.string(size))("hi")
 * text(2) // => Uint8Array.of(0x68, 0x69)
 * text(Codec.uint(8)) // => Uint8Array.of(2, 0x68, 0x69)
 * ```
 */
export type Size = number | bigint | Codec<number | bigint> | Ref<number | bigint>

/**
 * Tells whether a value is a codec.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.isCodec(Codec.bool) // => true
 * Codec.isCodec(Codec.uint) // => false
 * ```
 */
export const isCodec = (value: unknown): value is Codec<unknown> =>
  typeof value === "object" && value !== null && "~effect-bitcodec/Codec" in value
