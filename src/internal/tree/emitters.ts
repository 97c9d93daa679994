import type { Reader } from "../cursor/Reader.js"
import type { Failure } from "../failure/Failure.js"
import type { Engine, Node } from "./Node.js"
import type { Cell, OpenField, RefNode } from "./refs.js"

/**
 * The source of a cursor's member as a small integer, where it fits one. Once any codec has stored a float there, the
 * JavaScript engine loads it as one, and would count a whole loop in floats.
 */
export const asSmall = (member: string): string => `Math.floor(${member}) + 0`

/** A step of a path: a constant, or a loop's counter plus a constant. */
export type Step = string | number | { readonly counter: string; readonly plus: number }

/**
 * Builds the source of one function. In it `u` holds the bytes, `i` the byte index and `b` the bit offset, which is kept
 * only while `phase` is unknown. Data enters the source only through `constant` and `literal`.
 */
export interface Emitter {
  readonly engine: Engine
  lsb: boolean
  /** The bit offset at the start of the open run, where it is known when compiling. */
  phase: number | undefined
  /** The branch being emitted always fails. */
  unreachable: boolean
  /** An enclosing loop has checked the bounds already. */
  inBounds: boolean
  /** How many fields and items lie around the code being emitted. */
  readonly depth: number
  /** The source of the bit offset. */
  readonly bit: string
  /** Ends the open run of fixed-width fields, so that `i` and `b` are up to date. */
  flush(): void
  name(prefix: string): string
  constant(value: unknown): string
  literal(value: unknown): string
  line(source: string): void
  /** Leaves a line, and returns the function that fills it in. */
  slot(): (source: string) => void
  /** Evaluates `expression` here and returns the constant that holds it. */
  value(expression: string): string
  variable(initial?: string): string
  /** A variable that lives as long as the function. */
  persistent(initial: string): string
  /** The source of a call to a helper or a callback. */
  apply(f: unknown, ...args: ReadonlyArray<string>): string
  /** `late` says that the variable may hold a `Late`, which only a node's own writer can settle, or is that of an open field. */
  bind(cells: ReadonlyArray<Cell>, variable: string, late?: boolean | OpenField): void
  /** Runs `body` and then forgets the cells that it bound. */
  scope<A>(body: () => A): A
  /** The source of a Ref's value. */
  ref(ref: RefNode): string
  /** Whether this function fills the cell. Any other keeps its value while the function runs. */
  fills(cell: Cell): boolean
  /** Runs `body` as a field or an item, which failures name and point to. */
  field<A>(step: Step, body: () => A): A
  /** The source of a statement that fails in the current field. */
  fail(thrown: string): string
  failIf(condition: string, failure: string): void
  /** Evaluates an expression that may throw a `Failure`. */
  attempt(expression: string, cleanUp?: string): string
  /** The same for an expression that runs `node` elsewhere, with the cells that it may read filled in. */
  attemptFor(node: Pick<Node, "opaque" | "free" | "kit">, expression: string): string
  /** Calls `f(cursor, ...args)` on behalf of `node`. It moves on by `advance` bits modulo 8. */
  callWith(node: Node, f: unknown, advance: number | undefined, ...args: ReadonlyArray<string>): string
  /** The same for a function that is given as source. */
  callSource(node: Node, f: string, advance: number | undefined, ...args: ReadonlyArray<string>): string
  /** The source of a function of its own that runs `node` from here. It is compiled at its first call. */
  functionOf(node: Node): string
  /** Whether so many more nodes fit in this function. */
  hasRoomFor(weight: number): boolean
  /** The statements that bring the cursor up to date. */
  handOver(): string
  /** The bit offset after something whose size modulo 8 is `advance`. */
  phaseAfter(advance: number | undefined): number | undefined
  /** Moves on by a number of bits known only at run time, below 2^30. */
  advanceBy(bits: string): void
}

/** Emits a decoder. `end` is the byte at which the region ends. */
export interface ReadEmitter extends Emitter {
  /** The source of the `Reader`, which a top-level decoder makes only when it needs one. */
  readonly cursor: string
  /** The source of the number of bits left. */
  readonly remaining: string
  /** The source of `limits.maxArrayLength`. */
  readonly maxItems: string
  /** Runs `body` as a part with no name, to whose start failures point. */
  part<A>(body: () => A): A
  /** Members of the `Reader` that a failure may leave changed. */
  readonly changed: Set<string>
  /** Wraps a function's body, so that a failure restores those. It comes with the first change. */
  restoring: ((changed: ReadonlySet<string>, body: string) => string) | undefined
  /** While it is set, it gives the statement that stands in for each failure. One that was caught is `e`. */
  escape: ((thrown: string) => string) | undefined
  /** Emits the read of `node` and returns the variable that holds its value. */
  read(node: Node): string
  /** Calls the node's own reader. */
  call(node: Node): string
  /**
   * Adds the next `width` bits to the open run, which has one bounds check for all its members. `check` finds what else
   * can be wrong with them. `bits` and `skip` then consume them.
   */
  join(width: number, check?: (r: Reader) => Failure | undefined): void
  skip(width: number): void
  /** The source of the run's next 0 to 53 bits as an unsigned integer. `swap` reverses their bytes. */
  bits(width: number, swap?: boolean): string
}

/** Emits an encoder that appends to a growing buffer. */
export interface WriteEmitter extends Emitter {
  /** The output was allocated at its exact size, so no room has to be made. */
  readonly presized: boolean
  /** Changes in each region and target. */
  block: object
  /** The derived field that the Ref is, if this function has left zeros for it. */
  openField(ref: RefNode): OpenField | undefined
  /** Emits the write of the variable `value` as `node`. */
  write(node: Node, value: string): void
  /** Calls the node's own writer. */
  call(node: Node, value: string): void
  /** Makes room for the number of bytes in `bytes`, counted from `i`. */
  room(bytes: string): void
  /** Adds an unsigned integer of 0 to 53 bits to the open run. `swap` reverses its bytes. */
  bits(source: string, width: number, swap?: boolean): void
}
