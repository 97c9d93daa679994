import type { Operator } from "../expression/syntax.js"
import type { Attribute, Endian, Member, TypeSpec } from "../read/model.js"
import type { Type } from "./types.js"

// What the checker makes of a format: every name resolved, and every expression typed.

export type Method =
  "size" | "first" | "last" | "min" | "max" | "to_i" | "to_s" | "reverse" | "substring" | "pos" | "eof"

export type Operation =
  /** An enum's constant is the id of its member. */
  | { readonly kind: "constant"; readonly value: bigint | number | string | boolean }
  | { readonly kind: "self" | "index" | "item" }
  | { readonly kind: "parent" | "root" | "io"; readonly of: Typed }
  | { readonly kind: "member"; readonly of: Typed; readonly owner: TypeSpec; readonly member: Member }
  | { readonly kind: "method"; readonly of: Typed; readonly name: Method; readonly args: ReadonlyArray<Typed> }
  | { readonly kind: "decode"; readonly of: Typed; readonly encoding: Encoding }
  | { readonly kind: "at"; readonly of: Typed; readonly index: Typed }
  /** A cast trusts the format. A conversion changes how a number is held, or gives it its name in an enum. */
  | { readonly kind: "cast" | "convert"; readonly of: Typed }
  | { readonly kind: "unary"; readonly operator: "-" | "~" | "not"; readonly of: Typed }
  | { readonly kind: "binary"; readonly operator: Operator; readonly left: Typed; readonly right: Typed }
  | { readonly kind: "choice"; readonly condition: Typed; readonly yes: Typed; readonly no: Typed }
  | { readonly kind: "list" | "interpolation"; readonly items: ReadonlyArray<Typed> }

export interface Holding {
  readonly type: Type
  /** It is undefined where a condition is false or no case matches. */
  readonly optional?: boolean
}

export type Typed = Operation & Holding

export const operandsOf = (node: Typed): ReadonlyArray<Typed> => {
  if (node.kind === "binary") return [node.left, node.right]
  if (node.kind === "choice") return [node.condition, node.yes, node.no]
  if (node.kind === "method") return [node.of, ...node.args]
  if (node.kind === "at") return [node.of, node.index]
  return "items" in node ? node.items : "of" in node ? [node.of] : []
}

export const nodesIn = (node: Typed): Array<Typed> => [node, ...operandsOf(node).flatMap(nodesIn)]

export interface Encoding {
  /** `builtin` is a name that `string` takes, and `charset` one for `charset`. */
  readonly kind: "builtin" | "charset" | "unknown"
  readonly name: string
}

/** What one `type` stands for. */
export type Element =
  | {
      readonly kind: "number"
      readonly letter: "u" | "s" | "f"
      readonly bytes: number
      readonly endian: Endian | "chosen" | undefined
    }
  | { readonly kind: "bits"; readonly bits: number; readonly order: Endian }
  | { readonly kind: "bytes" }
  | { readonly kind: "string"; readonly encoding: Encoding; readonly terminator: ReadonlyArray<number> | undefined }
  | { readonly kind: "struct"; readonly spec: TypeSpec }

export interface Case {
  readonly match: Typed | undefined
  readonly element: Element
  readonly args: ReadonlyArray<Typed>
}

export interface Field extends Holding {
  readonly attribute: Attribute
  readonly on: Typed | undefined
  /** One with no `match` where there is no switch, and none for a value instance. */
  readonly cases: ReadonlyArray<Case>
  readonly size: Typed | undefined
  readonly processArgs: ReadonlyArray<Typed>
  readonly if: Typed | undefined
  readonly count: Typed | undefined
  readonly until: Typed | undefined
  readonly valid: Typed | undefined
  readonly parent: Typed | undefined
  readonly pos: Typed | undefined
  readonly io: Typed | undefined
  readonly value: Typed | undefined
}

export const expressionsOf = (field: Field): Array<Typed> =>
  [
    [field.on, field.size, field.if, field.count, field.until, field.valid, field.parent, field.pos, field.io],
    [field.value, ...field.processArgs, ...field.cases.flatMap(({ match, args }) => [match, ...args])]
  ]
    .flat()
    .filter((expression) => expression !== undefined)

export const structsOf = ({ cases }: Field): Array<TypeSpec> =>
  cases.flatMap(({ element }) => (element.kind === "struct" ? [element.spec] : []))

/** Whether the attribute marks off bytes of its own. */
export const isFramed = ({ size, terminator }: Attribute): boolean => size !== undefined || terminator !== undefined

export interface CheckedType {
  readonly spec: TypeSpec
  readonly params: ReadonlyMap<Member, Type>
  readonly fields: ReadonlyMap<Member, Field>
  /** Gives "le" or "be", where the byte order is chosen at run time. */
  readonly endian: Typed | undefined
  readonly parent: Type
}
