import { trace } from "../failure/Failure.js"
import type { Engine, Node } from "../tree/Node.js"
import type { Cell, RefNode } from "../build/Cell.js"

/** A step of a path: a constant, or a loop's counter plus a constant. */
export type Step = string | number | { readonly counter: string; readonly plus: number }

/** Engines stop optimising very long functions, so a larger subtree gets a function of its own. */
const NODES_PER_FUNCTION = 400

/** A longer run would keep more values alive than there are registers. */
export const MAX_RUN_BITS = 256

/**
 * Builds the source of one function. In it `u` holds the bytes, `i` the byte index and `b` the bit offset, which is kept
 * only while `phase` is unknown. Data enters the source only through `constant` and `literal`.
 */
export abstract class Emitter {
  private readonly lines: Array<string> = []
  protected readonly preamble: Array<string> = []
  protected readonly path: Array<Step> = []
  readonly constants = new Map<unknown, string>()
  /** The variables that hold the cells filled in this function. */
  protected readonly locals = new Map<Cell, string>()
  private readonly hoisted = new Map<Cell, string>()
  private names = 0
  private nodes = 0
  /** The branch being emitted always fails. */
  unreachable = false
  /** An enclosing loop has checked the bounds already. */
  inBounds = false

  constructor(
    readonly engine: Engine,
    public lsb: boolean,
    /** The bit offset at the start of the open run, where it is known when compiling. */
    public phase: number | undefined,
    /** The source of a statement that ends the function with a failure. */
    private readonly exit: (g: Emitter, thrown: string) => string
  ) {}

  /** Ends the open run of fixed-width fields, so that `i` and `b` are up to date. */
  abstract flush(): void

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
    this.lines.push(source)
  }

  /** Leaves a line, and returns the function that fills it in. */
  slot(): (source: string) => void {
    const index = this.lines.push("") - 1
    return (source) => void (this.lines[index] = source)
  }

  /** Evaluates `expression` here and returns the constant that holds it. */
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

  /** A variable that lives as long as the function. */
  persistent(initial: string): string {
    const name = this.name("v")
    this.preamble.push(`let ${name} = ${initial}`)
    return name
  }

  /** The source of a call to a helper or a callback. */
  apply(f: unknown, ...args: ReadonlyArray<string>): string {
    return `${this.constant(f)}(${args.join(", ")})`
  }

  bind(cells: ReadonlyArray<Cell>, variable: string): void {
    for (const cell of cells) this.locals.set(cell, variable)
  }

  /** Runs `body` and then forgets the cells that it bound. */
  scope<A>(body: () => A): A {
    const outer = [...this.locals]
    const result = body()
    this.locals.clear()
    for (const [cell, variable] of outer) this.locals.set(cell, variable)
    return result
  }

  /** The source of a Ref's value. */
  ref(ref: RefNode): string {
    if (ref.kind === "Computed") return this.apply(ref.f, ...ref.inputs.map((input) => this.ref(input)))
    let name = this.locals.get(ref) ?? this.hoisted.get(ref)
    if (name === undefined) this.hoisted.set(ref, (name = this.persistent(`${this.constant(ref)}.value`)))
    return name
  }

  /** How many fields and items lie around the code being emitted. */
  get depth(): number {
    return this.path.length
  }

  /** The source of the bit offset. */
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

  /** The source of a statement that fails in the current field. */
  fail(thrown: string): string {
    const steps = this.path.map((step) =>
      typeof step === "object" ? `${step.counter} + ${step.plus}` : this.literal(step)
    )
    return this.leave(this.apply(trace, thrown, `[${steps.join(", ")}]`, this.fieldStart()))
  }

  failIf(condition: string, failure: string): void {
    this.line(`if (${condition}) ${this.fail(failure)}`)
  }

  /** Evaluates an expression that may throw a `Failure`. */
  attempt(expression: string, cleanUp = ""): string {
    const result = this.variable()
    const after = cleanUp === "" ? "" : ` finally { ${cleanUp} }`
    this.line(`try { ${result} = ${expression} } catch (e) { ${this.fail("e")} }${after}`)
    return result
  }

  /** Evaluates a call that runs `node` elsewhere, with the cells that it may read filled in. */
  protected attemptFor(node: Node, expression: string): string {
    const restores: Array<string> = []
    for (const [cell, variable] of this.locals) {
      if (!node.opaque && !node.free.includes(cell)) continue
      const slot = `${this.constant(cell)}.value`
      restores.push(`${slot} = ${this.value(slot)}`)
      this.line(`${slot} = ${variable}`)
    }
    return this.attempt(expression, restores.join("; "))
  }

  /** Whether `node` still fits in this function. */
  protected fits(node: Node): boolean {
    return this.nodes++ === 0 || node.weight === 1 || this.nodes + node.weight <= NODES_PER_FUNCTION
  }

  /** The bit offset after something whose size modulo 8 is `advance`. */
  phaseAfter(advance: number | undefined): number | undefined {
    return this.phase === undefined || advance === undefined ? undefined : (this.phase + advance) % 8
  }

  /** Moves on by a number of bits known only at run time, below 2^30. */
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

  /** The source of the function's body. */
  body(): string {
    return [...this.preamble, ...this.lines].filter((line) => line !== "").join("\n")
  }
}
