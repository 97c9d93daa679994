// A row has no layout of its own. Its codec is made from the description that comes before it.
import type * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"

export const Format = Codec.enumeration(Codec.int(16), { text: 0, binary: 1 })

export const Column = Codec.struct({
  name: Codec.cstring(),
  table: Codec.uint(32),
  attribute: Codec.int(16),
  type: Codec.uint(32),
  size: Codec.int(16),
  modifier: Codec.int(32),
  format: Format
})
export type Column = typeof Column.Type

/** The numbers that `pg_type` has for some of the built-in types. */
export const Type = {
  bool: 16,
  bytea: 17,
  name: 19,
  int8: 20,
  int2: 21,
  int4: 23,
  text: 25,
  oid: 26,
  json: 114,
  float4: 700,
  float8: 701,
  bpchar: 1042,
  varchar: 1043
} as const

export type Value = boolean | number | bigint | string | Uint8Array

/** `None` is NULL. */
export type Row = Array<Option.Option<Value>>

/** A length of -1 is NULL. */
export const Length = Codec.sentinel(Codec.int(32), -1)

const Text = Codec.string(Length)
const Bytes = Codec.bytes(Length)
const Flag = Codec.only([Codec.padding(7), Codec.bool])

const binary: Readonly<Record<number, Codec.Codec<Option.Option<Value>> | undefined>> = {
  [Type.bool]: Codec.lengthPrefixed(Length, Flag),
  [Type.int2]: Codec.lengthPrefixed(Length, Codec.int(16)),
  [Type.int4]: Codec.lengthPrefixed(Length, Codec.int(32)),
  [Type.int8]: Codec.lengthPrefixed(Length, Codec.bigInt(64)),
  [Type.oid]: Codec.lengthPrefixed(Length, Codec.uint(32)),
  [Type.float4]: Codec.lengthPrefixed(Length, Codec.float(32)),
  [Type.float8]: Codec.lengthPrefixed(Length, Codec.float(64)),
  [Type.name]: Text,
  [Type.text]: Text,
  [Type.json]: Text,
  [Type.bpchar]: Text,
  [Type.varchar]: Text
}

/** A binary value of any other type stays as bytes. */
const fieldOf = ({ format, type }: Column) => (format === "text" ? Text : (binary[type] ?? Bytes))

export const rowOf = (columns: ReadonlyArray<Column>): Codec.Codec<Row> =>
  Codec.only([Codec.constant(Codec.int(16), columns.length), Codec.sequence(columns.map(fieldOf))])

/** A row whose description is not known. */
export const RawRow: Codec.Codec<Row> = Codec.array(Bytes, Codec.int(16))
