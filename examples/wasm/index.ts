// A WebAssembly module, down to its nested instructions: version 2.0, with threads, tail calls, `try` and `catch`, relaxed
// SIMD, and several or 64-bit memories. This is the layout alone; `WebAssembly.validate` checks types and indices.
// Custom sections stay as bytes, so relocations and debug offsets do not follow an edit.
import * as Codec from "effect-bitcodec"
import { Expression } from "./instructions.js"
import { FunctionType, GlobalType, Limits, ReferenceType, TableType, TagType, ValueType } from "./types.js"
import { Bytes, Name, u32, vector, withSize } from "./values.js"

export { Expression, Instruction } from "./instructions.js"

const { keepWidth, magic, struct, union, varint } = Codec

const u8 = Codec.uint(8)

const Import = struct({
  module: Name,
  name: Name,
  description: union(u8, {
    Function: [0, struct({ type: u32 })],
    Table: [1, TableType],
    Memory: [2, Limits],
    Global: [3, GlobalType],
    Tag: [4, TagType]
  })
})

const Global = struct({ type: GlobalType, initial: Expression })

const Export = struct({
  name: Name,
  kind: Codec.enumeration(u8, { function: 0, table: 1, memory: 2, global: 3, tag: 4 }),
  index: u32
})

const functions = { kind: magic([0]), functions: vector(u32) }
const expressions = { type: ReferenceType, expressions: vector(Expression) }

const Element = keepWidth(varint, (mode) => ({
  segment: union(mode, {
    Active: [0, struct({ offset: Expression, functions: vector(u32) })],
    Passive: [1, struct(functions)],
    ActiveIn: [2, struct({ table: u32, offset: Expression, ...functions })],
    Declared: [3, struct(functions)],
    ActiveExpressions: [4, struct({ offset: Expression, expressions: vector(Expression) })],
    PassiveExpressions: [5, struct(expressions)],
    ActiveExpressionsIn: [6, struct({ table: u32, offset: Expression, ...expressions })],
    DeclaredExpressions: [7, struct(expressions)]
  })
}))

const Code = withSize(struct({ locals: vector(struct({ count: u32, type: ValueType })), body: Expression }))

const Data = keepWidth(varint, (mode) => ({
  segment: union(mode, {
    Active: [0, struct({ offset: Expression, data: Bytes })],
    Passive: [1, struct({ data: Bytes })],
    ActiveIn: [2, struct({ memory: u32, offset: Expression, data: Bytes })]
  })
}))

export const Section = union(u8, {
  Custom: [0, withSize(struct({ name: Name, data: Codec.bytes() }))],
  Type: [1, withSize(vector(FunctionType))],
  Import: [2, withSize(vector(Import))],
  Function: [3, withSize(vector(u32))],
  Table: [4, withSize(vector(TableType))],
  Memory: [5, withSize(vector(Limits))],
  Global: [6, withSize(vector(Global))],
  Export: [7, withSize(vector(Export))],
  Start: [8, withSize(u32)],
  Element: [9, withSize(vector(Element))],
  Code: [10, withSize(vector(Code))],
  Data: [11, withSize(vector(Data))],
  DataCount: [12, withSize(u32)],
  Tag: [13, withSize(vector(TagType))]
})
export type Section = typeof Section.Type

export const Module = struct({
  magic: magic("\0asm"),
  version: Codec.constant(Codec.uint(32, { endian: "little" }), 1),
  sections: Codec.array(Section)
})
export type Module = typeof Module.Type
