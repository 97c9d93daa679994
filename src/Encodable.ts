import type * as Option from "effect/Option"

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false

// A value whose key has a default is intersected with `{ key?: unknown }`, which changes neither its keys nor their
// types. Inference takes that member out again, so what remains differs only if it was there.
type Has<A, Mark> = A extends infer Rest & Mark ? (Same<Rest, A> extends true ? false : true) : false

// The mark of a computed key is readonly, so that the key stays so.
type IsMarked<A, K extends keyof A> =
  Has<A, { [P in K]?: unknown }> extends true ? true : Has<A, { readonly [P in K]?: unknown }>

/** Declarations that were emitted with version 0.2 list the keys in a member. */
type ListedKeys<A> = "~defaults" extends keyof A ? A["~defaults"] : never

type MayBeLeftOut<A, K extends keyof A> = undefined extends A[K]
  ? true
  : K extends ListedKeys<A>
    ? true
    : IsMarked<A, K>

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
 * `undefined`, has a default or is computed.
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
