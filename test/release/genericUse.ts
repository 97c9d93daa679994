// Uses generic.ts as a program uses a library: also through its emitted declarations. It is never run.
import * as C from "effect-bitcodec"
import * as L from "./generic.js"

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare const is: <Expected>() => <Actual>(
  actual: Actual,
  ...same: Same<Actual, Expected> extends true ? [] : [never]
) => void
declare const keys: <A>(value: A) => keyof A

const u8 = C.uint(8)
const text = C.cstring()
const nothing = C.padding(8)
const fields = { text, nothing, ttl: C.withDefault(u8, 1) }

is<{ id: number; body: { on: boolean } }>()(L.envelope(C.struct({ on: C.bool })).Type)
is<"id">()(keys(L.inStruct(nothing).Type))
is<string>()(L.inArray(text).Type[0].body)
is<{ body: string }>()(L.inSized(text).Type)
is<[number, string, boolean]>()(L.inSequence(text).Type)
is<[number, boolean]>()(L.inSequence(nothing).Type)
is<[number]>()(L.codecInSequence(nothing).Type)
is<{ _tag: "Ok"; on: boolean }>()(L.asCase(C.struct({ on: C.bool })).Type)
is<{ _tag: "A"; on: boolean }>()(L.withCases({ A: [0, C.struct({ on: C.bool })] }).Type)
is<"text" | "ttl">()(keys(L.fieldsInArray(fields).Type[0]))
is<"_tag" | "text" | "ttl">()(keys(L.fieldsInUnion(fields).Type))
is<C.Codec<{ text: string }>>()(L.fieldsInSized({ text }))
C.extend(C.struct({ head: L.fieldsInSized({ inner: C.struct({ n: C.derived(u8) }) }) }), ({ head }) => ({
  data: C.bytes(head.fields.inner.fields.n)
}))

// A default shows in no key, and makes no value unfit for anything.
type Packet = typeof L.Packet.Type
is<"kind" | "ttl" | "on">()(keys(L.Packets.Type[0]))
is<number>()(L.Packet.Type.ttl)
export const record: Record<string, number | boolean> = L.Packet.Type
export const packet: Packet = { kind: 1, ttl: 2, on: true }
// @ts-expect-error A decoded value has the key.
export const partial: Packet = { kind: 1 }

C.encodeSync(L.Packet)({ kind: 1 })
C.encodeSync(L.Packets)([{ kind: 1, on: false }])
C.encodeSync(L.Message)({ _tag: "Data", kind: 1, ttl: 2 })
C.encodeSync(L.inUnion(text))({ _tag: "Ok", body: "a" })
C.encodeSync(L.fieldsInArray(fields))([{ text: "a" }])
C.encodeSync(L.fieldsInUnion(fields))({ _tag: "Ok", text: "a" })
L.inOthers(text, "").encode({ body: "a" })
// As declarations that were emitted with version 0.2 have it.
export const listed: C.Encodable<{ a: number; b: number; readonly "~defaults"?: "b" }> = { a: 1 }
// @ts-expect-error This key has no default.
C.encodeSync(L.Packets)([{ ttl: 1 }])
// @ts-expect-error Nor has it in a union.
C.encodeSync(L.Message)({ _tag: "Data" })
// @ts-expect-error A key with a default keeps its type.
C.encodeSync(L.Packet)({ kind: 1, ttl: "2" })
// @ts-expect-error Not every intersection has defaults.
export const joined: C.Encodable<{ a: number } & { b: number }> = { a: 1 }

// A struct stands in for one with fewer or wider fields.
export const fewer: C.Struct<{ n: C.Codec<unknown> }> = C.struct({ n: C.withDefault(u8, 1), size: C.derived(u8) })
export const anyFields: C.Struct<C.Fields> = C.struct({ n: u8, size: C.derived(u8) })
