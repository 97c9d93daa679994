import type { Arbitrary } from "effect/Arbitrary"
import { dual } from "effect/Function"
import type * as Result from "effect/Result"
import type { Codec } from "../Codec.js"
import { type Failure, invalid } from "../internal/failure/Failure.js"
import { requireFunctions } from "../internal/failure/mistakes.js"
import { show } from "../internal/failure/show.js"
import { mappedNode } from "../internal/parts/mapped.js"
import { callbackKit } from "../internal/parts/voids.js"
import { around, asCodec, define, Node, nodeOf } from "../internal/tree/Node.js"
import { decodeBack, emitReadBack, readBack } from "../internal/tree/readBack.js"
import type { ShapeOf } from "../internal/tree/shape.js"
import { OUT_OF_RANGE } from "../internal/tree/Trial.js"

interface Mappings {
  readonly decode: (value: unknown) => unknown
  readonly encode: (value: unknown) => unknown
  readonly is?: Is
}

/**
 * For `oneOf`: whether a value is one of the transform's own, which `decode` gives back from what `encode` makes of it. It
 * may be asked about a value of any type.
 */
type Is = ((value: unknown) => boolean) | undefined

/** Whether a transform of a void codec is void too. */
const givesNothing = ({ shape }: Node): boolean => {
  try {
    return (shape as ShapeOf<"Transform">).decode(undefined) === undefined
  } catch {
    return false
  }
}

const mapping =
  (where: string, fallible: boolean) =>
  (self: unknown, { decode, encode, is }: Mappings): Codec<unknown> => {
    const inner = nodeOf(self, where)
    requireFunctions(where, { decode, encode, ...(is !== undefined && { is }) })
    const node = mappedNode(inner.label, inner, decode, encode, fallible, is)
    return asCodec(inner.isVoid && givesNothing(node) ? new Node({ ...node.spec, isVoid: true }) : node)
  }

/**
 * Changes a codec's value with two pure functions, each of which undoes the other. In a `oneOf`, a third function, `is`, can
 * say which values are the transform's own. That spares the encoder a run of both on each value.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Seconds = Codec.uint(32).pipe(
 *   Codec.transform({ decode: (seconds) => new Date(seconds * 1000), encode: (date) => date.getTime() / 1000 })
 * )
 * Codec.decodeSync(Seconds)(Uint8Array.of(0, 0, 0, 60)) // => new Date("1970-01-01T00:01:00Z")
 * ```
 */
export const transform: {
  <A, B>(mappings: {
    readonly decode: (value: A) => B
    readonly encode: (value: B) => NoInfer<A>
    readonly is?: Is
  }): (self: Codec<A>) => Codec<B>
  <A, B>(
    self: Codec<A>,
    mappings: { readonly decode: (value: A) => B; readonly encode: (value: B) => NoInfer<A>; readonly is?: Is }
  ): Codec<B>
} = /* @__PURE__ */ dual(2, /* @__PURE__ */ mapping("transform", false))

interface FallibleMappings<A, B> {
  readonly decode: (value: A) => Result.Result<B, unknown>
  readonly encode: (value: B) => Result.Result<NoInfer<A>, unknown>
  readonly is?: Is
}

/**
 * `transform` with functions that return a `Result`. A failure, which is a message or an error, becomes an
 * `InvalidValue`.
 *
 * @example
 * ```ts
 * import * as Result from "effect/Result"
 * import * as Codec from "effect-bitcodec"
 *
 * const Digit = Codec.transformOrFail(Codec.string(1), {
 *   decode: (text) => (/\d/.test(text) ? Result.succeed(Number(text)) : Result.fail("not a digit")),
 *   encode: (digit) => Result.succeed(String(digit))
 * })
 * Codec.decodeSync(Digit)(Uint8Array.of(0x37)) // => 7
 * Codec.decodeSync(Digit)(Uint8Array.of(0x78)) // => throws "not a digit"
 * ```
 */
export const transformOrFail: {
  <A, B>(mappings: FallibleMappings<A, B>): (self: Codec<A>) => Codec<B>
  <A, B>(self: Codec<A>, mappings: FallibleMappings<A, B>): Codec<B>
} = /* @__PURE__ */ dual(2, /* @__PURE__ */ mapping("transformOrFail", true))

type Message<A> = string | ((value: A) => string)

const refined = (self: unknown, predicate: (value: unknown) => boolean, message: Message<unknown>): Codec<unknown> => {
  const inner = nodeOf(self, "refine")
  requireFunctions("refine", { predicate })
  const rejected = (value: unknown): Failure => {
    if (typeof message === "function") return invalid(message(value))
    return invalid(message ?? `${show(value)} is not allowed here`)
  }
  const check = (value: unknown): unknown => {
    if (predicate(value)) return value
    throw rejected(value)
  }
  // Encoding asks the inner codec first, so that the predicate sees only what decoding could give it.
  return define({
    ...around(inner),
    label: inner.label,
    kit: callbackKit,
    shape: { kind: "Check", inner, check, allows: predicate },
    readBack: (value, run) =>
      decodeBack(inner, value, run, (seen) => (run.trial && !predicate(seen) ? OUT_OF_RANGE : seen)),
    emitReadBack: (g, value) => emitReadBack(g, inner, value),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => check(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        write(w, value)
        check(readBack(inner, value, w))
      }
    },
    emitRead: (g) => {
      const value = g.read(inner)
      g.flush()
      g.failIf(`!${g.apply(predicate, value)}`, g.apply(rejected, value))
      return value
    },
    emitWrite: (g, value) => {
      g.write(inner, value)
      const seen = emitReadBack(g, inner, value)
      g.failIf(`!${g.apply(predicate, seen)}`, g.apply(rejected, seen))
    }
  })
}

/**
 * Allows only values that pass a test, in both directions. Others are an `InvalidValue` with `message`, which may be a
 * function of the value. A type guard narrows the type.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Month = Codec.uint(8).pipe(Codec.refine((n) => n >= 1 && n <= 12, (n) => `there is no month ${n}`))
 * Codec.decodeSync(Month)(Uint8Array.of(13)) // => throws "there is no month 13"
 * ```
 */
export const refine: {
  <A, B extends A>(guard: (value: A) => value is B, message: Message<A>): (self: Codec<A>) => Codec<B>
  <A>(predicate: (value: A) => boolean, message: Message<A>): (self: Codec<A>) => Codec<A>
  <A, B extends A>(self: Codec<A>, guard: (value: A) => value is B, message: Message<A>): Codec<B>
  <A>(self: Codec<A>, predicate: (value: A) => boolean, message: Message<A>): Codec<A>
} = /* @__PURE__ */ dual((args) => typeof args[0] !== "function", refined)

/**
 * What `annotate` can say about a codec. None of it changes the bytes.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const notes: Codec.Annotations<number> = { title: "port" }
 * String(Codec.annotate(Codec.uint(16), notes)) // => "port"
 * ```
 */
export interface Annotations<A> {
  /** Replaces the codec's name in the inspector and in `describe`. */
  readonly title?: string | undefined
  /** Goes into the table of `describe`. */
  readonly description?: string | undefined
  /** The values that `arbitrary` uses for this codec. */
  readonly arbitrary?: Arbitrary<A> | undefined
}

/**
 * Attaches documentation, or a generator of values, to a codec.
 *
 * @example
 * ```ts
 * import { describe } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Header = Codec.struct({ ttl: Codec.uint(8).pipe(Codec.annotate({ description: "Hops left" })) })
 * describe(Header).includes("Hops left") // => true
 * ```
 */
export const annotate: {
  <C extends Codec<unknown>>(annotations: Annotations<NoInfer<C["Type"]>>): (self: C) => C
  <C extends Codec<unknown>>(self: C, annotations: Annotations<NoInfer<C["Type"]>>): C
} = /* @__PURE__ */ dual(2, (self: unknown, annotations: Annotations<unknown>): Codec<unknown> => {
  const { spec } = nodeOf(self, "annotate")
  return define({
    ...spec,
    label: annotations.title ?? spec.label,
    annotations: { ...spec.annotations, ...annotations }
  })
})
