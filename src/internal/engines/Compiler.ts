import { trace } from "../failure/Failure.js"
import type { Step } from "../tree/emitters.js"
import type { Engine, Node } from "../tree/Node.js"
import type { Cell, Locals, OpenField, RefNode, Scribe } from "../tree/refs.js"

/**
 * The characters of source in one function. Engines stop optimising very long functions, and keep all their locals on the
 * call stack, so what goes beyond this gets functions of its own.
 */
const SOURCE_BUDGET = 36_000

/** About how much source a node takes. */
const SOURCE_PER_NODE = 90

/** Gives an object whose `run` is the node's compiled function. */
export type OwnFunction = (node: Node, engine: Engine, lsb: boolean, aligned: boolean) => object

/** A longer run would keep more values alive than there are registers. */
export const MAX_RUN_BITS = 256

export abstract class Compiler implements Scribe {
  private readonly lines: Array<string> = []
  protected readonly preamble: Array<string> = []
  readonly path: Array<Step> = []
  readonly constants = new Map<unknown, string>()
  /** The cells that this function fills or reads. The first Ref brings it. */
  locals: Locals | undefined = undefined
  private names = 0
  private length = 0
  private nodes = 0
  unreachable = false
  inBounds = false
  escape: ((thrown: string) => string) | undefined = undefined

  constructor(
    readonly engine: Engine,
    public lsb: boolean,
    public phase: number | undefined,
    /** The source of a statement that ends the function with a failure. */
    private readonly exit: (g: Compiler, thrown: string) => string,
    private readonly ownFunction: OwnFunction
  ) {}

  abstract flush(): void

  /** The source of a test that the cursor is on a byte boundary, where the phase is unknown. */
  protected abstract readonly isOnBoundary: string

  /** The source of the position at which the current field starts. */
  protected abstract fieldStart(): string

  name(prefix: string): string {
    return prefix + this.names++
  }

  constant(value: unknown): string {
    let name = this.constants.get(value)
    if (name === undefined) this.constants.set(value, (name = this.name("k")))
    return name
  }

  literal(value: unknown): string {
    if (typeof value === "string") return JSON.stringify(value)
    if (typeof value === "number") return value > 0 || Object.is(value, 0) ? `${value}` : `(-${-value})`
    return typeof value === "boolean" || value === undefined || value === null ? `${value}` : this.constant(value)
  }

  line(source: string): void {
    this.length += source.length
    this.lines.push(source)
  }

  slot(): (source: string) => void {
    const index = this.lines.push("") - 1
    return (source) => void (this.lines[index] = source)
  }

  value(expression: string): string {
    const name = this.name("v")
    this.line(`const ${name} = ${expression}`)
    return name
  }

  variable(initial = "undefined"): string {
    const name = this.name("v")
    this.line(`let ${name} = ${initial}`)
    return name
  }

  persistent(initial: string): string {
    const name = this.name("v")
    this.preamble.push(`let ${name} = ${initial}`)
    return name
  }

  apply(f: unknown, ...args: ReadonlyArray<string>): string {
    return `${this.constant(f)}(${args.join(", ")})`
  }

  bind(cells: ReadonlyArray<Cell>, variable: string, late: boolean | OpenField = false): void {
    for (const cell of cells) (this.locals ??= cell.localsFor(this)).bind(cell, variable, late)
  }

  scope<A>(body: () => A): A {
    const outer = this.locals?.save()
    const result = body()
    this.locals?.restore(outer)
    return result
  }

  fills(cell: Cell): boolean {
    return this.locals?.has(cell) ?? false
  }

  ref(ref: RefNode): string {
    return (this.locals ??= ref.localsFor(this)).sourceOf(ref)
  }

  get depth(): number {
    return this.path.length
  }

  get bit(): string {
    return this.phase === undefined ? "b" : `${this.phase}`
  }

  protected within<A>(step: Step, body: () => A): A {
    this.path.push(step)
    const result = body()
    this.path.pop()
    return result
  }

  protected leave(thrown: string): string {
    return this.exit(this, thrown)
  }

  /** The sources of the path's keys. */
  protected steps(): Array<string> {
    return this.path.map((step) => (typeof step === "object" ? `${step.counter} + ${step.plus}` : this.literal(step)))
  }

  fail(thrown: string): string {
    return (
      this.escape?.(thrown) ?? this.leave(this.apply(trace, thrown, `[${this.steps().join(", ")}]`, this.fieldStart()))
    )
  }

  failIf(condition: string, failure: string): void {
    this.line(`if (${condition}) ${this.fail(failure)}`)
  }

  attempt(expression: string, cleanUp = ""): string {
    const result = this.variable()
    const after = cleanUp === "" ? "" : ` finally { ${cleanUp} }`
    this.line(`try { ${result} = ${expression} } catch (e) { ${this.fail("e")} }${after}`)
    return result
  }

  attemptFor(node: Pick<Node, "opaque" | "free" | "kit">, expression: string, restores: Array<string> = []): string {
    return this.attempt(expression, [...restores, ...(this.locals?.publish(node) ?? [])].join("; "))
  }

  get localCount(): number {
    return this.names - this.constants.size
  }

  hasRoomFor(weight: number): boolean {
    return Math.max(this.length, this.nodes * SOURCE_PER_NODE) + weight * SOURCE_PER_NODE <= SOURCE_BUDGET
  }

  /** Calls a function, given as source, on behalf of `node`. It moves on by `advance` bits modulo 8. */
  abstract callSource(node: Node, f: string, advance: number | undefined, ...args: ReadonlyArray<string>): string

  callWith(node: Node, f: unknown, advance: number | undefined, ...args: ReadonlyArray<string>): string {
    return this.callSource(node, this.constant(f), advance, ...args)
  }

  /** Whether `node` is emitted in this function. A call would take more source than a primitive of fixed width does. */
  protected fits(node: Node): boolean {
    if (this.nodes++ === 0) return true
    return (node.weight === 1 && node.min === node.max) || this.hasRoomFor(node.weight)
  }

  functionOf(node: Node): string {
    this.flush()
    const own = (aligned: boolean): string =>
      `${this.constant(this.ownFunction(node, this.engine, this.lsb, aligned))}.run`
    return this.phase === undefined ? `(${this.isOnBoundary} ? ${own(true)} : ${own(false)})` : own(this.phase === 0)
  }

  phaseAfter(advance: number | undefined): number | undefined {
    return this.phase === undefined || advance === undefined ? undefined : (this.phase + advance) % 8
  }

  advanceBy(bits: string): void {
    this.line(`b = ${this.bit} + ${bits}; i += b >> 3; b &= 7`)
    this.phase = undefined
  }

  protected advanceRun(bits: number): void {
    if (this.phase === undefined) {
      if (bits % 8 === 0) this.line(`i += ${bits / 8}`)
      else this.advanceBy(`${bits}`)
      return
    }
    this.line(`i += ${(this.phase + bits) >> 3}`)
    this.phase = (this.phase + bits) & 7
  }

  /** The source of the function's body. `last` ends it. */
  body(last: string): string {
    return [...this.preamble, ...this.lines, last].filter((line) => line !== "").join("\n")
  }
}
