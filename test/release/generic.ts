// Generic helpers, as a library exports them. Compiled with declarations, and never run.
import type * as Option from "effect/Option"
import * as C from "effect-bitcodec"

const u8 = C.uint(8)

// With the type that their author expects.
export const envelope = <A extends object>(body: C.Codec<A>): C.Codec<{ id: number; body: A }> =>
  C.struct({ id: u8, body })
export const anyEnvelope = <A>(body: C.Codec<A>): C.Codec<{ id: number; body: A }> =>
  C.struct({ mark: C.magic("E"), id: C.withDefault(u8, 0), body })
export const framed = <A>(body: C.Codec<A>): C.Codec<{ body: A; more: Option.Option<A> }> =>
  C.struct({ length: C.derived(u8) }).pipe(
    C.extend(({ length }) => ({ body: C.sized(length, body), more: C.optional(body, C.bool) }))
  )
export const nested = <A>(body: C.Codec<A>): C.Codec<Array<{ inner: { body: A } }>> =>
  C.array(C.lsbFirst(C.struct({ inner: C.sized(4, C.struct({ body })) })))
export const pair = <A extends object, B extends string | number>(a: C.Codec<A>, b: C.Codec<B>): C.Codec<[A, B]> =>
  C.sequence([a, C.padding(8), b])
export const reply = <A>(body: C.Codec<A>): C.Codec<{ _tag: "Ok"; body: A } | { _tag: "Gone" }> =>
  C.union(u8, { Ok: [0, C.struct({ body })], Gone: [1, C.padding(0)] })
export const flatReply = <A extends object>(body: C.Codec<A>): C.Codec<({ _tag: "Ok" } & A) | { _tag: "Gone" }> =>
  C.union(u8, { Ok: [0, body], Gone: [1, C.padding(0)] })
export const roundTrip = <A>(body: C.Codec<A>, value: A): A => {
  const codec = C.struct({ id: u8, body })
  return C.decodeSync(codec)(C.encodeSync(codec)({ id: 1, body: value })).body
}
// @ts-expect-error The body is not a number.
export const wrong = <A>(body: C.Codec<A>): C.Codec<{ body: number }> => C.struct({ body })
// @ts-expect-error A void member would leave the tuple, and move the next one.
export const anyPair = <A>(a: C.Codec<A>): C.Codec<[A, number]> => C.sequence([a, u8])

// With an inferred type, which the declarations must spell out.
export const inStruct = <A>(body: C.Codec<A>) => C.struct({ id: C.withDefault(u8, 0), body })
export const inArray = <A>(body: C.Codec<A>) => C.array(inStruct(body))
export const inExtend = <A>(body: C.Codec<A>) =>
  C.struct({ length: C.derived(u8) }).pipe(C.extend(({ length }) => ({ body: C.sized(length, body) })))
export const inSized = <A>(body: C.Codec<A>) => C.sized(4, inExtend(body))
export const inSequence = <A>(body: C.Codec<A>) => C.sequence([u8, body, C.bool])
export const inUnion = <A>(body: C.Codec<A>) => C.union(u8, { Ok: [0, inStruct(body)] }, { fallback: C.padding(0) })
export const asCase = <A extends object>(body: C.Codec<A>) => C.union(u8, { Ok: [0, body] })
export const inOthers = <A>(body: C.Codec<A>, value: A) => ({
  lazy: C.lazy(inStruct(body)),
  optional: C.optional(inStruct(body), C.bool),
  pointer: C.pointer(u8, inStruct(body)),
  oneOf: C.oneOf([inStruct(body), C.bool]),
  checksummed: C.checksummed(inStruct(body), { sum: C.uint(32), algorithm: C.crc32 }),
  trailer: C.trailer(inStruct(body)),
  withDefault: C.withDefault(body, value),
  when: C.extend(C.struct({ on: C.bool }), ({ on }) => ({ body: C.when(on, body) })),
  decode: C.decodeSync(inStruct(body)),
  encode: C.encodeSync(inStruct(body))
})
export const withFields = <F extends C.Fields>(fields: F) => C.struct({ version: u8, ...fields })
export const fieldsInArray = <F extends C.Fields>(fields: F) => C.array(C.struct(fields))
export const fieldsInSized = <F extends C.Fields>(fields: F) => C.sized(4, C.struct(fields))
export const fieldsInUnion = <F extends C.Fields>(fields: F) => C.union(u8, { Ok: [0, C.struct(fields)] })
export const extended = <F extends C.Fields>(head: C.Struct<F>) => C.extend(head, () => ({ last: u8 }))
export const codecInArray = <B extends C.Codec<unknown>>(body: B) => C.array(C.struct({ body }))
export const codecInSequence = <B extends C.Codec<unknown>>(body: B) => C.sequence([u8, body])
// A tuple of any length takes an annotation.
export const withItems = <const Items extends ReadonlyArray<C.Codec<unknown>>>(
  items: Items
): ReturnType<typeof C.sequence<Items>> => C.sequence(items)
export const withCases = <const Cases extends Record<string, readonly [number, C.Codec<object>]>>(cases: Cases) =>
  C.union(u8, cases)

export const Packet = C.struct({ kind: u8, ttl: C.withDefault(u8, 64), on: C.withDefault(C.bool, true) })
export const Packets = C.array(Packet)
export const Message = C.union(u8, { Ping: [0, C.padding(0)], Data: [1, Packet] })
export const message = Message.Type
