import type { Codec, Ref } from "../../Codec.js"

// A user's declarations can name only what the package exports, and spell out an alias that no module exports. So what
// is exported here as `[Alias][0]` loses its own name, and no such alias may refer to itself.

// Where `infer` misses its constraint it gives the constraint, so this has an answer for a type parameter too.
type Hidden<C> = C extends { readonly "~effect-bitcodec/Derived": unknown } | IsComputed
  ? true
  : C extends { readonly Type: infer A extends void | "~shown" } | object
    ? "~shown" extends A
      ? false
      : true
    : never

/** Whether a field is left out of the members of its struct's value that can be set. A codec of a type parameter is taken to be in it. */
export type IsHidden<C> = [Hidden<C>][0]

type Void<C> = C extends { readonly Type: infer _ extends {} | null } ? false : C extends Codec<void> ? true : false

/** The same where a wrong guess would do harm: for a type parameter that may be void, there is no answer yet. */
export type IsVoid<C> = [Void<C>][0]

type Flat<A> = { [K in keyof A]: A[K] } & {}

/** Makes an editor show an object's members in place of the type that computed them. */
export type Plain<A> = [Flat<A>][0]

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

type IsComputed = {
  readonly "~Computed": true
}

type ComputedKeys<F> = { [K in keyof F]: F[K] extends IsComputed ? K : never }[keyof F]

type Readonlies<F, Keys> = (
  Keys extends keyof F
    ? (member: { readonly [K in Keys]: F[K]["Type" & keyof F[K]] } & { readonly [K in Keys]?: unknown }) => void
    : never
) extends (member: infer All) => void
  ? All
  : never

/** The members that `computed` gives, each with its mark for `Encodable`. */
export type ComputedOf<F> = [Readonlies<F, ComputedKeys<F>>][0]

type DefaultKeys<F> = {
  [K in keyof F]: F[K] extends HasDefault ? (Hidden<F[K]> extends true ? never : K) : never
}[keyof F]

type Marks<Keys> = (Keys extends unknown ? (mark: { [K in Keys & PropertyKey]?: unknown }) => void : never) extends (
  mark: infer All
) => void
  ? All
  : never

/** Tells `Encodable` which keys have defaults. */
export type DefaultsOf<F> = [Marks<DefaultKeys<F>>][0]

type RefOnly<F> = {
  [K in keyof F]: F[K] extends HasOffset | { readonly "~effect-bitcodec/Derived": unknown }
    ? true
    : "~RefOnly" extends keyof F[K]
      ? F[K] extends { readonly "~RefOnly": true }
        ? true
        : never
      : "~Fields" extends keyof F[K]
        ? true
        : never
}[keyof F]

/** A struct's last base. As a member of its own, this would be compared first, and make `Struct` invariant. */
export interface TellsRefOnly<F> {
  /** `true` if a field at any depth has a Ref but is in no value. Else `boolean`, so that more fields make a subtype. */
  readonly "~RefOnly": true extends RefOnly<F> ? true : boolean
}

type Wrapped<A, F> = true extends RefOnly<F> ? Codec<A> & { readonly "~Fields"?: F } : Codec<A>

/** What a wrapper gives for a codec of `A` with the fields `F`. Where the value has them all, there is nothing to remember. */
export type Around<A, F> = [Wrapped<A, F>][0]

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
