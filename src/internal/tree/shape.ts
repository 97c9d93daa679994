import type { Node } from "./Node.js"
import type { Cell, RefNode } from "./refs.js"

/** Where a size, a flag or a tag comes from. */
export type Determinant =
  | { readonly kind: "Constant"; readonly value: number }
  | { readonly kind: "Stored"; readonly node: Node }
  | { readonly kind: "Ref"; readonly ref: RefNode }

/** The values that a primitive takes. */
export type Domain =
  /** `practical` bounds the values whose codes are of a sensible length. */
  | { readonly kind: "Integer"; readonly min: number; readonly max: number; readonly practical?: number }
  | { readonly kind: "BigInt"; readonly min: bigint | undefined; readonly max: bigint | undefined }
  | { readonly kind: "Float"; readonly bits: number; readonly fromWords: (high: number, low: number) => number }
  | { readonly kind: "Steps"; readonly count: number; readonly at: (step: number) => number }
  | { readonly kind: "OneOf"; readonly values: ReadonlyArray<unknown> }

export interface Field {
  /** The field's key in the value and in paths. */
  readonly key: string | number
  readonly node: Node
  readonly derived: object | undefined
  /** The Refs that later fields hold to this one. */
  readonly cells: ReadonlyArray<Cell>
  /** Those that they hold to hidden fields of a struct inside it. */
  readonly imports?: ReadonlyArray<Cell> | undefined
  /** A Ref to it is known to be used. Otherwise only `suspend` or `dynamic` may use one. */
  readonly used?: boolean | undefined
}

export interface Case {
  readonly name: string
  readonly tag: unknown
  /** Gives the whole value, `_tag` included. */
  readonly node: Node
}

type Bound = number | bigint

export interface Group {
  readonly name: string
  /** Those that no other case has, where it is `undefined`. */
  readonly tags: ReadonlyArray<unknown> | { readonly min: Bound; readonly max: Bound } | undefined
  /** Gives the value without `_tag` and `tag`. */
  readonly node: Node
}

export interface TypedArrayClass {
  readonly name: string
  new (length: number): ArrayLike<unknown>
  from(items: ArrayLike<unknown>): ArrayLike<unknown>
}

export interface StructShape {
  readonly kind: "Struct"
  readonly fields: ReadonlyArray<Field>
  readonly tuple: boolean
  /** The `_tag` that the value gets as a case of a union. */
  readonly caseName: string | undefined
  /** Cells that a struct around it imports. */
  readonly exports?: ReadonlyArray<Cell> | undefined
  /** Set where fields have cells. */
  readonly scopeOf?: ((shape: StructShape) => object | undefined) | undefined
}

export interface ArrayShape {
  readonly kind: "Array"
  readonly item: Node
  readonly count: Determinant | undefined
  readonly index: Cell | undefined
  readonly into: TypedArrayClass | undefined
}

export interface LoopShape {
  readonly kind: "Loop"
  readonly item: Node
  readonly into: TypedArrayClass | undefined
  readonly state: Cell
  readonly initial: RefNode
  readonly next: (state: unknown, item: unknown) => unknown
  /** With neither of these two, the loop runs to the end of its region. */
  readonly done: ((state: unknown) => boolean) | undefined
  readonly count: Determinant | undefined
}

export interface UnionShape {
  readonly kind: "Union"
  readonly tag: Determinant
  readonly cases: ReadonlyArray<Case>
  /** The cases that take several tags. The fallback is the last. */
  readonly groups: ReadonlyArray<Group>
}

type Decode = (value: unknown) => unknown

/** The other direction of a user's transform. */
export interface WayBack {
  /** It throws a `Failure`. */
  readonly encode: Decode
  /** Whether `decode` gives the value back from what `encode` makes of it. */
  readonly is: ((value: unknown) => boolean) | undefined
}

export interface IntegerRange {
  readonly min: number
  readonly max: number
}

/** A node with the bits of `inner`, and something to say about the value. `decode` and `check` throw a `Failure`. */
export type MappingShape = { readonly inner: Node } &
  /** `range` is set where the values are all the integers in it. */
  (
    | {
        readonly kind: "Transform"
        readonly decode: Decode
        readonly range?: IntegerRange | undefined
        readonly way?: WayBack | undefined
      }
    | { readonly kind: "Scaled"; readonly decode: Decode }
    | { readonly kind: "Sentinel"; readonly decode: Decode }
    /** It gives a union's case its `_tag`. */
    | { readonly kind: "Tagged"; readonly decode: Decode }
    /** `allows` is the test itself, where it needs nothing but the value. */
    | { readonly kind: "Check"; readonly check: Decode; readonly allows?: (value: unknown) => boolean }
    | { readonly kind: "Default"; readonly value: unknown }
    /** `cells` hold the value of `ref` while `inner` runs. */
    | { readonly kind: "Context"; readonly ref: RefNode; readonly cells: ReadonlyArray<Cell> }
    /** It keeps state of its own around `inner`, which the tree does not show. */
    | { readonly kind: "Through" }
  )

/** What a node is made of, for everything that reads the tree. */
export type Shape =
  | { readonly kind: "Leaf"; readonly domain: Domain | undefined }
  | StructShape
  | ArrayShape
  | LoopShape
  | UnionShape
  | { readonly kind: "Terminated"; readonly item: Node; readonly terminator: Node }
  /** `encoding` is `undefined` for bytes. */
  | { readonly kind: "Payload"; readonly size: Determinant | "nul" | undefined; readonly encoding: string | undefined }
  | {
      readonly kind: "Region"
      readonly inner: Node
      readonly size: Determinant
      readonly adjust: number
      readonly mustFill: boolean
    }
  | { readonly kind: "Optional"; readonly inner: Node; readonly flag: Determinant }
  | { readonly kind: "When"; readonly inner: Node; readonly condition: RefNode; readonly otherwise: unknown }
  | MappingShape
  | { readonly kind: "OneOf"; readonly alternatives: ReadonlyArray<Node> }
  | { readonly kind: "Enumeration"; readonly inner: Node; readonly valueOf: ReadonlyMap<unknown, unknown> }
  | { readonly kind: "Constant"; readonly inner: Node }
  /** `check` throws a `Failure` where the rule is broken. */
  | { readonly kind: "Rule"; readonly check: () => void }
  /** It has no bits, and encoding does not store its value. That is the value of `ref`, if there is one. */
  | { readonly kind: "Unstored"; readonly ref: RefNode | undefined }
  | { readonly kind: "Suspend"; readonly resolve: () => Node }
  /** `choose` takes the present value of `ref`. */
  | { readonly kind: "Dynamic"; readonly ref: RefNode; readonly choose: (value: unknown) => Node }
  | { readonly kind: "Align"; readonly boundary: number }
  | { readonly kind: "Order"; readonly inner: Node; readonly lsb: boolean }
  /** `sum` is set where it trails the data. `usesValue` says that the algorithm may look at more than the bytes. */
  | {
      readonly kind: "Checksummed"
      readonly inner: Node
      readonly sum: Node | undefined
      readonly name: string
      readonly usesValue: boolean
    }
  /** A trailer has no `offset`. With `none`, the value is an `Option`. */
  | {
      readonly kind: "Pointer"
      readonly inner: Node
      readonly offset: Determinant | undefined
      readonly none?: number | bigint | undefined
      readonly from?: "region" | "input" | RefNode
      readonly align?: number
      readonly share?: boolean
      readonly view?: boolean
      readonly signature?: Uint8Array | undefined
    }
  | { readonly kind: "Lazy"; readonly inner: Node }
  /** The value is `{ value, unclaimed }`. */
  | { readonly kind: "Unclaimed"; readonly inner: Node }
  /** The bytes of `inner` stand apart from those around them: a tunnel, or a region that ends at a marker. */
  | { readonly kind: "Enclosed"; readonly inner: Node; readonly transformed: boolean }
  | { readonly kind: "Peek"; readonly inner: Node; readonly map: (value: unknown) => unknown }

export type ShapeOf<K extends Shape["kind"]> = Extract<Shape, { readonly kind: K }>

/** An answer for each kind, so that the type checker asks a new kind for its own. */
export type ByKind<A> = Readonly<Record<Shape["kind"], A>>

/** What a node has in common with its `inner`. */
const shares: ByKind<"bits" | "value" | "both" | "neither"> = {
  Transform: "bits",
  Scaled: "bits",
  Sentinel: "bits",
  Tagged: "bits",
  Check: "both",
  Default: "both",
  Context: "both",
  Through: "both",
  Region: "value",
  Order: "value",
  Checksummed: "value",
  Enclosed: "value",
  Pointer: "value",
  Leaf: "neither",
  Struct: "neither",
  Array: "neither",
  Loop: "neither",
  Union: "neither",
  Terminated: "neither",
  Payload: "neither",
  Optional: "neither",
  When: "neither",
  OneOf: "neither",
  Enumeration: "neither",
  Constant: "neither",
  Rule: "neither",
  Unstored: "neither",
  Suspend: "neither",
  Dynamic: "neither",
  Align: "neither",
  Lazy: "neither",
  Unclaimed: "neither",
  Peek: "neither"
}

export const isMapping = (shape: Shape): shape is MappingShape =>
  shares[shape.kind] === "bits" || shares[shape.kind] === "both"

/** The child whose value a wrapper passes on. */
export const withSameValue = (shape: Shape): Node | undefined => {
  const passes = shares[shape.kind] === "value" || shares[shape.kind] === "both"
  return passes && "inner" in shape && !(shape.kind === "Pointer" && shape.none !== undefined) ? shape.inner : undefined
}
