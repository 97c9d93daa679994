import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import * as SchemaAST from "effect/SchemaAST"
import * as SchemaGetter from "effect/SchemaGetter"
import * as SchemaIssue from "effect/SchemaIssue"
import type { Codec } from "../Codec.js"
import { isBytes } from "../internal/cursor/bits.js"
import type { DecodeError, EncodeError } from "../internal/failure/errors.js"
import { invalid, type Key, trace } from "../internal/failure/Failure.js"
import { showPath } from "../internal/failure/show.js"
import { mappedNode } from "../internal/parts/mapped.js"
import { mayHave } from "../internal/tree/below.js"
import { asCodec, MAPS, nodeOf } from "../internal/tree/Node.js"
import { decodeEffect, type DecodeOptions, encodeEffect } from "../run.js"
import { foreignPart } from "./foreign.js"

const at = (path: ReadonlyArray<Key>, issue: SchemaIssue.Issue): SchemaIssue.Issue =>
  path.length === 0 ? issue : new SchemaIssue.Pointer(path, issue)

const toIssue = ({ path, message }: DecodeError | EncodeError): SchemaIssue.Issue => {
  // The issue prints its own path.
  const issue = new SchemaIssue.InvalidValue({ message: message.slice(showPath(path).length).replace(/^:? /, "") })
  return at(path, issue)
}

/** `Schema.Uint8Array`, but also for bytes from another realm, where `instanceof` fails. */
const Bytes: Schema.Codec<Uint8Array> = /* @__PURE__ */ (() =>
  Schema.declare(isBytes, Schema.Uint8Array.ast.annotations))()

/** The values that `encode` takes. To find that out costs an encode, so it is done only where no codec runs anyway. */
const valuesOf = <A>(
  findForeign: (value: unknown) => ReadonlyArray<Key> | undefined,
  encode: (value: A) => Effect.Effect<unknown, SchemaIssue.Issue>
): Schema.Codec<A> => {
  const checking =
    (encodesNext: boolean): SchemaAST.Declaration["run"] =>
    () =>
    (value, ast, options) => {
      const decoded = !encodesNext && ast.encoding?.some((link) => link.to === Bytes.ast)
      const path = decoded ? undefined : findForeign(value)
      if (path === undefined && (decoded || encodesNext)) return Effect.succeed(value)
      const refuse = (): Effect.Effect<never, SchemaIssue.Issue> =>
        Effect.fail(at(path ?? [], new SchemaIssue.InvalidType(ast, value, options)))
      // The encoder's own issue says more. A callback of the codec expects its own type, and may throw for any other.
      const encoded = Effect.catchDefect(encode(value as A), refuse)
      return path === undefined ? Effect.as(encoded, value) : Effect.flatMap(encoded, refuse)
    }
  const annotations = { expected: "a value that the codec encodes" }
  return Schema.make(
    new SchemaAST.Declaration(
      [],
      checking(false),
      annotations,
      undefined,
      undefined,
      undefined,
      undefined,
      checking(true)
    )
  )
}

/**
 * A `Schema` between bytes and a codec's value. Its issues keep the path of the field, and `Schema.is` holds for the values
 * that encode.
 *
 * @example
 * ```ts
 * import * as Schema from "effect/Schema"
 * import { toSchema } from "effect-bitcodec/schema"
 * import * as Codec from "effect-bitcodec"
 *
 * const Point = Codec.struct({ x: Codec.uint(8), y: Codec.uint(8) })
 * const FromBase64 = Schema.Uint8ArrayFromBase64.pipe(Schema.decodeTo(toSchema(Point)))
 * Schema.decodeSync(FromBase64)("AQI=") // => { x: 1, y: 2 }
 * ```
 */
export const toSchema = <A>(codec: Codec<A>, options?: DecodeOptions): Schema.Codec<A, Uint8Array> => {
  const decode = decodeEffect(codec, options)
  const encodeValue = encodeEffect(codec, options)
  const encode = (value: A): Effect.Effect<Uint8Array, SchemaIssue.Issue> =>
    Effect.mapError(encodeValue(value), toIssue)
  const node = nodeOf(codec, "toSchema")
  // What it has decoded is of its type, so the callbacks need not run again to tell.
  const own = new WeakSet<object>()
  const adopt = (value: A): A => (Object(value) === value && mayHave(node, MAPS) && own.add(value as object), value)
  const findForeign = (value: unknown): ReadonlyArray<Key> | undefined =>
    mayHave(node, MAPS) && !own.has(value as object) ? foreignPart(node, value) : undefined
  return Bytes.pipe(
    Schema.decodeTo(valuesOf(findForeign, encode), {
      decode: SchemaGetter.transformEffect((bytes: Uint8Array) =>
        Effect.mapBoth(decode(bytes), { onFailure: toIssue, onSuccess: adopt })
      ),
      encode: SchemaGetter.transformEffect(encode)
    })
  )
}

/** Moves the path of the schema's first issue into the codec's failure. */
const withIssuePath =
  (parse: (value: unknown) => Result.Result<unknown, Schema.SchemaError>) =>
  (value: unknown): Result.Result<unknown, unknown> => {
    const result = parse(value)
    if (Result.isSuccess(result)) return result
    const [{ message, path = [] }] = SchemaIssue.makeFormatterStandardSchemaV1()(result.failure.issue).issues
    const keys = path.map((step) => (typeof step === "object" ? step.key : step))
    throw trace(
      invalid(message),
      keys.map((key) => (typeof key === "symbol" ? String(key) : key))
    )
  }

/**
 * A codec that decodes on into a schema's type, such as a brand, a class or a refinement, and encodes back. An issue is an
 * `InvalidValue`. The schema must run synchronously and need no services.
 *
 * @example
 * ```ts
 * import * as Schema from "effect/Schema"
 * import { withSchema } from "effect-bitcodec/schema"
 * import * as Codec from "effect-bitcodec"
 *
 * class Point extends Schema.Class<Point>("Point")({ x: Schema.Number, y: Schema.Number }) {}
 * const codec = withSchema(Codec.struct({ x: Codec.uint(8), y: Codec.uint(8) }), Point)
 * Codec.decodeSync(codec)(Uint8Array.of(1, 2)) instanceof Point // => true
 * ```
 */
export const withSchema: {
  <T, E>(schema: Schema.ConstraintCodec<T, E>): (self: Codec<NoInfer<E>>) => Codec<T>
  <T, E>(self: Codec<NoInfer<E>>, schema: Schema.ConstraintCodec<T, E>): Codec<T>
} = /* @__PURE__ */ dual(2, (self: unknown, schema: Schema.ConstraintCodec<unknown>): Codec<unknown> => {
  const inner = nodeOf(self, "withSchema")
  const decode = withIssuePath(Schema.decodeUnknownResult(schema))
  return asCodec(mappedNode(inner.label, inner, decode, withIssuePath(Schema.encodeUnknownResult(schema)), true))
})
