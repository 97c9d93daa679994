import * as Codec from "effect-bitcodec"
import { type Padded, u32, u64, vector } from "./values.js"

const { bool, constant, enumeration, magic, struct, uint } = Codec

// A type is one byte, which is a negative number in signed LEB128. That sets it apart from the index of a type.
const referenceTypes = { funcref: -0x10, externref: -0x11 }
const valueTypes = { i32: -1, i64: -2, f32: -3, f64: -4, v128: -5, ...referenceTypes }
const TypeCode = Codec.only([constant(bool, false), Codec.int(7)])

export const ReferenceType = enumeration(TypeCode, referenceTypes)
export const ValueType = enumeration(TypeCode, valueTypes)

/** No result, the type of the one result, or the index of a function type. */
export const BlockType: Codec.Codec<Padded<{ value: "empty" | typeof ValueType.Type | number }>> = Codec.keepWidth(
  Codec.signedVarint,
  (code) => ({
    value: Codec.refine(
      enumeration(code, { empty: -0x40, ...valueTypes }, { open: true }),
      (type) => typeof type === "string" || (type >= 0 && type < 2 ** 32),
      (type) => `${type} is neither a type nor an index`
    )
  })
)

export const FunctionType = struct({ form: magic([0x60]), parameters: vector(ValueType), results: vector(ValueType) })

export const Limits = Codec.extend(
  struct({ reserved: constant(uint(5), 0), is64: bool, shared: bool, hasMax: Codec.derived(bool), min: u64 }),
  ({ hasMax }) => ({ max: Codec.optional(u64, hasMax) })
)

export const TableType = struct({ element: ReferenceType, limits: Limits })
export const GlobalType = struct({ type: ValueType, reserved: constant(uint(7), 0), mutable: bool })
export const TagType = struct({ attribute: magic([0]), type: u32 })
