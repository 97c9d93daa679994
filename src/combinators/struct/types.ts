import type { Codec, Ref } from "../../Codec.js"

/** Whether a field is left out of its struct's value. A `Codec<any>` would pass for a void one. */
export type IsHidden<C> = C extends { readonly "~effect-bitcodec/Derived": unknown }
  ? true
  : C extends Codec<void>
    ? unknown extends C["Type"]
      ? false
      : true
    : false

// The types of codecs spell these three out, so that a user's declarations need no name from here.

/** A wrapper that remembers the fields of the struct in it. */
export type Holds<F> = {
  readonly "~Fields"?: F
}

/** A field that is in no value, but whose Ref is a number. */
type HasOffset = {
  readonly "~Offset": number
}

type HasDefault = {
  readonly "~Default": true
}

type DefaultKeys<F> = { [K in keyof F]: F[K] extends HasDefault ? K : never }[keyof F]

/** Tells `Encodable` which keys have defaults. No value has this member. */
export type Defaults<F> = [DefaultKeys<F>] extends [never] ? unknown : { readonly "~defaults"?: DefaultKeys<F> }

type HasRefOnly<F> = {
  [K in keyof F]: F[K] extends HasOffset | { readonly "~effect-bitcodec/Derived": unknown }
    ? true
    : "~Fields" extends keyof F[K]
      ? HasRefOnly<NonNullable<F[K]["~Fields"]>>
      : never
}[keyof F]

/** What a wrapper gives for a codec of `A` with the fields `F`. Where the value has them all, there is nothing to remember. */
export type Around<A, F> = true extends HasRefOnly<F> ? Codec<A> & { readonly "~Fields"?: F } : Codec<A>

type ValueRef<A> = [A] extends [ReadonlyArray<unknown> | ArrayBufferView]
  ? Ref<A>
  : [A] extends [object]
    ? Ref<A> & { readonly fields: { readonly [K in keyof A]-?: ValueRef<A[K]> } }
    : Ref<A>

type Members<C> = "~Fields" extends keyof C
  ? { readonly fields: Refs<NonNullable<C["~Fields"]>> }
  : ValueRef<C["Type" & keyof C]>

export type Refs<F> = {
  readonly [K in keyof F]: F[K] extends HasOffset ? Ref<number> : Ref<F[K]["Type" & keyof F[K]]> & Members<F[K]>
}
