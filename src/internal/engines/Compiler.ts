import { trace } from "../failure/Failure.js"
import type { Step } from "../tree/emitters.js"
import type { Engine, Node } from "../tree/Node.js"
import type { Cell, RefNode } from "../tree/refs.js"

/** Engines stop optimising very long functions, so a larger subtree gets a function of its own. */
const NODES_PER_FUNCTION = 400

/** A longer run would keep more values alive than there are registers. */
export const MAX_RUN_BITS = 256

export abstract class Compiler {
  private readonly lines: Array<string> = []
  protected readonly preamble: Array<string> = []
  protected readonly path: Array<Step> = []
  readonly constants = new Map<unknown, string>()
  /** The variables that hold the cells filled in this function. */
  protected readonly locals = new Map<Cell, string>()
  private readonly hoisted = new Map<Cell, string>()
  private names = 0
  private nodes = 0
  unreachable = false
  inBounds = false

  constructor(
    readonly engine: Engine,
    public lsb: boolean,
    public phase: number | undefined,
    /** The source of a statement that ends the function with a failure. */
    private readonly exit: (g: Compiler, thrown: string) => string
  ) {}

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

  bind(cells: ReadonlyArray<Cell>, variable: string): void {
    for (const cell of cells) this.locals.set(cell, variable)
  }

  scope<A>(body: () => A): A {
    const outer = [...this.locals]
    const result = body()
    this.locals.clear()
    for (const [cell, variable] of outer) this.locals.set(cell, variable)
    return result
  }

  ref(ref: RefNode): string {
    if (ref.kind === "Computed") return this.apply(ref.f, ...ref.inputs.map((input) => this.ref(input)))
    let name = this.locals.get(ref) ?? this.hoisted.get(ref)
    if (name === undefined) this.hoisted.set(ref, (name = this.persistent(`${this.constant(ref)}.value`)))
    return name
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

  fail(thrown: string): string {
    const steps = this.path.map((step) =>
      typeof step === "object" ? `${step.counter} + ${step.plus}` : this.literal(step)
    )
    return this.leave(this.apply(trace, thrown, `[${steps.join(", ")}]`, this.fieldStart()))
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

  attemptFor(node: Node, expression: string): string {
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

  /** The source of the function's body. */
  body(): string {
    return [...this.preamble, ...this.lines].filter((line) => line !== "").join("\n")
  }
}
