import type * as Option from "effect/Option"

/** The keys that `withDefault` lets a struct's value leave out. */
type Defaults<A> = A extends { readonly "~defaults"?: infer Keys }
  ? "~defaults" extends keyof A
    ? Keys
    : never
  : never

type MayBeLeftOut<A, K extends keyof A> = undefined extends A[K] ? true : K extends Defaults<A> ? true : false

type Opaque =
  | string
  | number
  | bigint
  | boolean
  | symbol
  | Function
  | ArrayBufferView
  | Date
  | ReadonlyMap<unknown, unknown>
  | ReadonlySet<unknown>

type Members<A> = A extends object
  ? { readonly [K in keyof A as MayBeLeftOut<A, K> extends true ? never : K]: Encodable<A[K]> } & {
      readonly [K in keyof A as MayBeLeftOut<A, K> extends true ? K : never]?: Encodable<A[K]>
    }
  : A

type Loose<A> = A extends Opaque
  ? A
  : A extends Option.Some<infer B>
    ? Option.Some<Encodable<B>>
    : A extends Option.None<infer B>
      ? Option.None<Encodable<B>>
      : A extends ReadonlyArray<unknown>
        ? { readonly [K in keyof A]: Encodable<A[K]> }
        : keyof A extends "get"
          ? A extends { get(): infer B }
            ? { get(): Encodable<B> }
            : Members<A>
          : Members<A>

/**
 * What an encoder takes for a codec of `A`: its arrays may be readonly, and a key may be left out if its value can be
 * `undefined` or has a default.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Row = Codec.struct({ cells: Codec.array(Codec.uint(8)) })
 * const row: Codec.Encodable<typeof Row.Type> = { cells: [1, 2] } as const
 * Codec.encodeSync(Row)(row) // => Uint8Array.of(1, 2)
 * ```
 */
export type Encodable<A> = A | Loose<A>
