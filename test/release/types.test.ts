import { expect, it } from "@effect/vitest"
import { readFileSync } from "node:fs"
import { folderWith, typeErrors } from "../support/project.js"
import { consumerFiles } from "./consumerFiles.js"

const preamble = `
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as C from "effect-bitcodec"

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare const is: <Expected>() => <Actual>(actual: Actual, ...same: Same<Actual, Expected> extends true ? [] : [never]) => void
const u8 = C.uint(8)
`

const program = `
${preamble}
export const Json = C.struct({ doc: C.transform(C.string(u8), { decode: (text) => JSON.parse(text), encode: JSON.stringify }) })
is<{ doc: any }>()(Json.Type)
declare const loose: C.Codec<any>
is<[any, boolean]>()(C.sequence([loose, C.bool]).Type)
C.union(u8, { A: [1, loose] }).Type.anything

const Row = Schema.Struct({ cells: Schema.Array(Schema.Number), pair: Schema.Tuple([Schema.Number, Schema.Boolean]) })
declare const row: typeof Row.Type
export const encodeRow = C.encodeSync(C.struct({ cells: C.array(u8, u8), pair: C.sequence([u8, C.bool]) }))
encodeRow(row)
C.encodeSync(C.optional(C.array(u8)))(Option.some(row.cells))
// @ts-expect-error An item is still a number.
encodeRow({ ...row, cells: ["1"] })
// @ts-expect-error A field with no default is still needed.
encodeRow({ cells: [] })

export const Maybe = C.struct({ on: C.bool }).pipe(
  C.extend(({ on }) => ({ a: C.when(on, u8), b: C.when(on, u8, null), c: C.withDefault(u8, 9) }))
)
C.encodeSync(Maybe)({ on: false, b: null })
C.encodeSync(Maybe)({ on: true, a: 1, b: 2, c: 3 })
is<number | null>()(Maybe.Type.b)
is<number>()(Maybe.Type.c)
C.encodeSync(C.array(C.union(u8, { A: [1, Maybe] })))([{ _tag: "A", on: false, b: null }])
// @ts-expect-error Only undefined can be left out.
C.encodeSync(Maybe)({ on: false })

export const Header = C.lsbFirst(C.sized(2, C.struct({ at: C.position, kind: u8, length: C.derived(u8) })))
export const Named = C.struct({ header: Header }).pipe(
  C.extend(({ header }) => ({
    name: C.string(header.fields.length),
    next: C.pointer(C.bigUint(64), u8, { from: header.fields.at, none: 0 }),
    kinds: C.array(u8, header.fields.kind)
  }))
)
is<{ header: { kind: number }; name: string; next: Option.Option<number>; kinds: Array<number> }>()(Named.Type)
// @ts-expect-error It has no such field.
C.struct({ header: Header }).pipe(C.extend(({ header }) => ({ name: C.string(header.fields.size) })))

export const Large = C.keepUnclaimed(C.trailer(C.lazy(C.bytes(4))))
is<C.Lazy<Uint8Array>>()(Large.Type.value)
`

const third = `
${preamble}
const Empty = C.struct({})

export const marked = <A>(marker: number, codec: C.Codec<A>): C.Codec<A> => C.only([C.constant(u8, marker), codec])
export const quoted = <A>(codec: C.Codec<A>): C.Codec<A> => C.only([C.magic("<"), codec, C.position, C.magic(">")])
is<string>()(C.only([C.cstring(), C.padding(8)]).Type)
is<boolean>()(C.only([C.position, C.padding(1), C.padding(1), C.padding(1), C.bool, C.padding(1)]).Type)
// @ts-expect-error Two members have values.
C.only([u8, C.bool])

export const Op = C.union(u8, { A: [0, Empty], B: [[1, 2], C.struct({ n: u8 })], R: [{ min: 3, max: 9 }, C.padding(0)] })
is<{ _tag: "A" } | { _tag: "B"; tag: 1 | 2; n: number } | { _tag: "R"; tag: number }>()(Op.Type)
is<{ _tag: "R"; tag: bigint }>()(C.union(C.bigUint(8), { R: [{ min: 3n, max: 9n }, Empty] }).Type)
// @ts-expect-error The tags are numbers.
C.union(u8, { A: [["a"], Empty] })

const size = C.sentinel(C.int(16), -1)
is<Option.Option<string>>()(C.string(size).Type)
is<Option.Option<Uint8Array>>()(C.bytes(C.sentinel(C.bigInt(64), -1n)).Type)
is<Option.Option<Array<boolean>>>()(C.array(C.bool, size).Type)
is<Option.Option<number>>()(C.lengthPrefixed(size, u8).Type)
is<Array<number>>()(C.terminated(u8, C.peek(u8, (n) => n > 9)).Type)
is<Array<number>>()(C.loop({ initial: 0, count: u8, item: u8, next: (sum, n) => sum + n }).Type)
is<number>()(C.checksummed(u8, { sum: C.bytes(2), algorithm: (bytes) => bytes.slice(0, 2) }).Type)
is<Record<string, number>>()(C.record(C.cstring(), u8, u8).Type)
is<Map<number, boolean>>()(C.record(u8, C.bool, u8, { into: Map }).Type)

export const Entry = C.struct({ n: C.derived(u8) }).pipe(
  C.extend(({ n }) => ({ size: C.computed(n), text: C.string(n), wide: C.bigUint(n) })),
  C.extend(({ size }) => ({ again: C.bytes(size) }))
)
is<number>()(Entry.Type.size)
export const Entries = C.array(C.union(u8, { E: [1, Entry] }))
C.encodeSync(Entries)([{ _tag: "E", text: "", wide: 0n, again: new Uint8Array(0) }])
C.encodeSync(Entry)({ ...Entry.Type, text: "a" })
Entry.Type.text = "a"
// @ts-expect-error It is readonly.
Entry.Type.size = 1
// @ts-expect-error Also in a case.
Entries.Type[0].size = 1
// @ts-expect-error Only the computed key may be left out.
C.encodeSync(Entry)({ wide: 0n, again: new Uint8Array(0) })

export const Kept = C.keepWidth(C.varint, (length) => ({ text: C.string(length) }))
is<number>()(Kept.Type.width)
C.encodeSync(Kept)({ text: "a" })
`

it("infers the types of the third release, which a library can export", () =>
  expect(typeErrors(folderWith({ "types.ts": third }), { declaration: true })).toBe(""))

it("infers the types of the second release, which a library can export", () =>
  expect(typeErrors(folderWith({ "types.ts": program }), { declaration: true })).toBe(""))

it("gives the same types through the declarations of a library of generic helpers", () => {
  const { "generic.ts": library, "genericUse.ts": use } = consumerFiles
  const cwd = folderWith({ "generic.ts": library })
  expect(typeErrors(cwd, { noEmit: false, declaration: true, emitDeclarationOnly: true })).toBe("")
  const declarations = readFileSync(`${cwd}/generic.d.ts`, "utf8")
  expect(declarations).not.toMatch(/\bany\b/)
  // Under this name they are checked too.
  expect(typeErrors(folderWith({ "generic.ts": declarations, "use.ts": use }))).toBe("")
})

// A message prints a type as an editor does.
it("shows a union's value as its cases", () => {
  const shown = `import * as C from "effect-bitcodec"
export const shown: 0 = C.union(C.uint(8), { A: [0, C.struct({ a: C.bool })], B: [1, C.padding(0)] })`
  const [, cases] = /Type 'Codec<(.*?)>' is not/.exec(typeErrors(folderWith({ "shown.ts": shown })))
  expect(cases.split(" | ").toSorted()).toEqual(['{ _tag: "A"; a: boolean; }', '{ _tag: "B"; }'])
})
