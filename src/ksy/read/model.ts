import type { Call, Expression, TypeName } from "../expression/syntax.js"
import type { Place } from "../KsyError.js"

// A `.ksy` file as it is written. No name in it is resolved yet.

export type Endian = "le" | "be"

export interface Documented {
  readonly doc: string | undefined
  readonly place: Place
}

export interface Switch<A> {
  readonly on: Expression
  /** The default case has no `match`. */
  readonly cases: ReadonlyArray<{ readonly match: Expression | undefined; readonly result: A }>
}

export type Repeat =
  | { readonly kind: "eos" }
  | { readonly kind: "expr"; readonly count: Expression }
  | { readonly kind: "until"; readonly condition: Expression }

/** How the bytes of a field are found. */
export interface Framing {
  readonly size: Expression | "eos" | undefined
  readonly terminator: ReadonlyArray<number> | undefined
  readonly padRight: number | undefined
  readonly include: boolean
  readonly consume: boolean
  readonly eosError: boolean
  readonly process: Call | undefined
}

export interface Valid {
  /** A condition on `_`. Without it, the value must be in its enum. */
  readonly condition: Expression | undefined
  readonly rule: string
  readonly place: Place
}

/** A field of `seq`, or an instance. */
export interface Attribute extends Documented, Framing {
  readonly id: string
  readonly role: "seq" | "instance"
  readonly type: Call | Switch<Call> | undefined
  readonly contents: ReadonlyArray<number> | undefined
  readonly encoding: string | undefined
  readonly enum: TypeName | undefined
  readonly if: Expression | undefined
  readonly repeat: Repeat | undefined
  readonly valid: Valid | undefined
  readonly parent: Expression | undefined
  readonly pos: Expression | undefined
  readonly io: Expression | undefined
  readonly value: Expression | undefined
}

export interface Param extends Documented {
  readonly id: string
  readonly role: "param"
  readonly type: TypeName | undefined
  readonly enum: TypeName | undefined
}

export type Member = Attribute | Param

export interface EnumSpec {
  readonly id: string
  readonly owner: TypeSpec
  readonly members: ReadonlyMap<string, Documented & { readonly value: bigint }>
}

export interface TypeSpec extends Documented {
  readonly id: string
  readonly format: Format
  /** The type whose `types` holds this one. */
  readonly outer: TypeSpec | undefined
  readonly endian: Endian | Switch<Endian> | undefined
  readonly bitEndian: Endian | undefined
  readonly encoding: string | undefined
  /** Params, then `seq`, then instances. */
  readonly members: Map<string, Member>
  readonly types: Map<string, TypeSpec>
  readonly enums: Map<string, EnumSpec>
}

export interface Format {
  readonly file: string
  root: TypeSpec
  readonly title: string | undefined
  readonly license: string | undefined
  readonly opaqueTypes: boolean
  readonly importPaths: ReadonlyArray<{ readonly path: string; readonly place: Place }>
  /** Filled in by the loader. */
  readonly imports: Array<Format>
}

export const typesIn = (type: TypeSpec): Array<TypeSpec> => [type, ...[...type.types.values()].flatMap(typesIn)]

/** The type and those that it is declared in, from the inside out. */
export const enclosing = (type: TypeSpec): Array<TypeSpec> => [type, ...(type.outer ? enclosing(type.outer) : [])]

export const fullName = (type: TypeSpec): string =>
  type.outer === undefined ? type.id : `${fullName(type.outer)}::${type.id}`

export const attributesOf = (type: TypeSpec): Array<Attribute> =>
  [...type.members.values()].filter((member) => member.role !== "param")

export const paramsOf = (type: TypeSpec): Array<Param> =>
  [...type.members.values()].filter((member) => member.role === "param")

/** Every type that an attribute names. */
export const callsOf = ({ type }: Attribute): Array<Call> =>
  type === undefined ? [] : "on" in type ? type.cases.map(({ result }) => result) : [type]
