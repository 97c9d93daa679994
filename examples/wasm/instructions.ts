// Instructions that take the same immediates share a case, and have their name as `tag`.
import * as Codec from "effect-bitcodec"
import { atomic, core, misc, type Opcodes, simd } from "./opcodes.js"
import { BlockType, ReferenceType, ValueType } from "./types.js"
import { f32, f64, i32, i64, type Padded, u32, u64, vector } from "./values.js"

const { keepWidth, magic, peek, struct, suspend, terminated, union, varint } = Codec
const { keys } = Object

const u8 = Codec.uint(8)
const nothing = struct({})

const [ELSE, CATCH, END, DELEGATE, CATCH_ALL] = [0x05, 0x07, 0x0b, 0x18, 0x19]

const named = (opcode: Codec.Codec<number>, groups: Readonly<Record<string, Opcodes>>): Codec.Codec<string> =>
  Codec.refine(
    Codec.enumeration(opcode, Object.fromEntries(Object.values(groups).flatMap(Object.entries<number>)), {
      open: true
    }),
    (name) => typeof name === "string",
    (unknown) => `no instruction has the opcode 0x${unknown.toString(16)} here`
  )

/** The opcode after a prefix is a number like any other, and may be padded. */
const prefixed = <A extends object>(
  groups: Readonly<Record<string, Opcodes>>,
  instruction: (name: Codec.Codec<string>) => Codec.Codec<A>
): Codec.Codec<Padded<{ op: A }>> => keepWidth(varint, (opcode) => ({ op: instruction(named(opcode, groups)) }))

/** The low six bits of `align` are the alignment's logarithm. The next one says that a memory's index follows. */
const MemoryArgument = Codec.extend(struct({ align: u32 }), ({ align }) => ({
  memory: Codec.when(
    Codec.compute([align], ({ value }) => (value & 0x40) !== 0),
    u32
  ),
  offset: u64
}))

const Misc = prefixed(misc, (name) =>
  union(name, {
    Plain: [keys(misc.plain), nothing],
    Index: [keys(misc.index), struct({ index: u32 })],
    Init: [keys(misc.init), struct({ segment: u32, to: u32 })],
    Copy: [keys(misc.copy), struct({ to: u32, from: u32 })]
  })
)

const Simd = prefixed(simd, (name) =>
  union(name, {
    Plain: [keys(simd.plain), nothing],
    Memory: [keys(simd.memory), MemoryArgument],
    Lane: [keys(simd.lane), struct({ lane: u8 })],
    MemoryLane: [keys(simd.memoryLane), Codec.extend(MemoryArgument, () => ({ lane: u8 }))],
    V128: ["v128.const", struct({ bytes: Codec.bytes(16) })],
    Shuffle: ["i8x16.shuffle", struct({ lanes: Codec.array(u8, 16) })]
  })
)

const Atomic = prefixed(atomic, (name) =>
  union(name, {
    Memory: [keys(atomic.memory), MemoryArgument],
    Fence: ["atomic.fence", struct({ order: magic([0]) })]
  })
)

/** An interface, so that the type of an instruction can be inferred although it contains itself. */
export interface Instructions extends Array<Instruction> {}

const Nested = suspend(() => Instruction)

/** Instructions, and the `end` after them. */
export const Expression: Codec.Codec<Instructions> = terminated(Nested, magic([END]))

/** Instructions up to one of these opcodes, which is left for the next field. */
const until = (...opcodes: Array<number>): Codec.Codec<Instructions> =>
  terminated(
    Nested,
    peek(u8, (next) => opcodes.includes(next))
  )

const hasElse = Codec.transform(u8, { decode: (opcode) => opcode === ELSE, encode: (has) => (has ? ELSE : END) })

const If = struct({ type: BlockType, body: until(ELSE, END), else: Codec.optional(Expression, hasElse) })

const Guarded = until(CATCH, CATCH_ALL, DELEGATE, END)

const Try = struct({
  type: BlockType,
  body: Guarded,
  catches: terminated(
    struct({ opcode: magic([CATCH]), tag: u32, body: Guarded }),
    peek(u8, (next) => next !== CATCH)
  ),
  ending: union(u8, {
    End: [END, nothing],
    CatchAll: [CATCH_ALL, struct({ body: Expression })],
    Delegate: [DELEGATE, struct({ label: u32 })]
  })
})

export const Instruction = union(named(u8, core), {
  Plain: [keys(core.plain), nothing],
  Index: [keys(core.index), struct({ index: u32 })],
  Memory: [keys(core.memory), MemoryArgument],
  Indirect: [keys(core.indirect), struct({ type: u32, table: u32 })],
  Block: [keys(core.block), struct({ type: BlockType, body: Expression })],
  If: ["if", If],
  Try: ["try", Try],
  BranchTable: ["br_table", struct({ labels: vector(u32), otherwise: u32 })],
  Select: ["select_typed", struct({ types: vector(ValueType) })],
  I32: ["i32.const", i32],
  I64: ["i64.const", i64],
  F32: ["f32.const", struct({ value: f32 })],
  F64: ["f64.const", struct({ value: f64 })],
  Null: ["ref.null", struct({ type: ReferenceType })],
  Misc: ["misc", Misc],
  Simd: ["simd", Simd],
  Atomic: ["atomic", Atomic]
})
export type Instruction = typeof Instruction.Type
