import type { Place } from "../KsyError.js"

export type Arithmetic = "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>"
export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">="
export type Operator = Arithmetic | Comparison | "and" | "or"

/** A name such as `a::b`, or `u2[]` for an array. */
export interface TypeName {
  readonly path: ReadonlyArray<string>
  readonly isArray: boolean
  readonly place: Place
}

export type Form =
  | { readonly kind: "integer"; readonly value: bigint }
  | { readonly kind: "float"; readonly value: number }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "interpolation"; readonly parts: ReadonlyArray<Expression> }
  | { readonly kind: "list"; readonly items: ReadonlyArray<Expression> }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "enumMember"; readonly path: ReadonlyArray<string>; readonly name: string }
  | {
      readonly kind: "member"
      readonly of: Expression
      readonly name: string
      readonly args: ReadonlyArray<Expression>
    }
  | { readonly kind: "index"; readonly of: Expression; readonly index: Expression }
  | { readonly kind: "cast"; readonly of: Expression; readonly to: TypeName }
  | { readonly kind: "sizeof"; readonly of: TypeName; readonly inBits: boolean }
  | { readonly kind: "unary"; readonly operator: "-" | "~" | "not"; readonly of: Expression }
  | { readonly kind: "binary"; readonly operator: Operator; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "choice"; readonly condition: Expression; readonly yes: Expression; readonly no: Expression }

export type Expression = Form & { readonly place: Place }

/** A type or a process, with its arguments. */
export interface Call {
  readonly path: ReadonlyArray<string>
  readonly args: ReadonlyArray<Expression>
  readonly place: Place
}
