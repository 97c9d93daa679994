import type { Typed } from "../check/checked.js"
import { integerIn } from "../check/operators.js"
import type { Member, TypeSpec } from "../read/model.js"
import { array, arrow, call, object } from "./code.js"
import { ExpressionPrinter } from "./expression.js"
import type { Module } from "./Module.js"
import { keyOf, variableFor } from "./names.js"
import type { Plan } from "./Plan.js"
import { Site } from "./Site.js"

export interface Printed {
  readonly site: Site
  readonly body: string
}

/** The type that a field is printed for, and the ways in which the field's codecs can be given an expression. */
export class Owner {
  /** Something was printed that works only in a `Ksy.struct`. */
  needsScope = false
  /** Every expression that was printed. */
  readonly sites: Array<Site> = []

  constructor(
    readonly module: Module,
    readonly plan: Plan,
    readonly type: TypeSpec,
    /** The field's place in `seq`. */
    readonly place: number
  ) {}

  get isPlain(): boolean {
    return !this.plan.scoped.has(this.type)
  }

  /** The fields whose Refs were used. */
  get members(): Array<Member> {
    return [...new Set(this.sites.flatMap(({ members }) => [...members]))]
  }

  /** A part of the run-time module that works only in a `Ksy.struct`. */
  scoped(name: string): string {
    this.needsScope = true
    return this.module.ksy(name)
  }

  print(write: (printer: ExpressionPrinter) => string, exactEnums = false): Printed {
    const site = new Site(this.module, this.plan, this.type, this.place, this.isPlain)
    const body = write(new ExpressionPrinter(site, exactEnums))
    this.sites.push(site)
    this.needsScope ||= site.needsScope
    return { site, body }
  }

  present(node: Typed): Printed {
    return this.print((printer) => printer.present(node).text)
  }

  /** A function of the scope, and of `it` if the expression has one. */
  lambda({ site, body }: Printed): string {
    this.needsScope = true
    const scope =
      site.scope.size === 0
        ? ""
        : object([...site.scope]) + this.module.ts(() => `: ${this.module.scopeTypeOf(this.type)}`)
    return arrow(site.usesItem ? `${scope || "_"}, it` : scope, body)
  }

  /** A number, or else a function of the scope. */
  amount(node: Typed): string {
    return integerIn(node)?.toString() ?? this.lambda(this.present(node))
  }

  /** Gives `use` a Ref to the expression. `name` is what the Ref is called, if it needs a name. */
  withRef(printed: Printed, name: string, use: (ref: string) => string): string {
    const { site, body } = printed
    if (site.isFragile) return call(this.scoped("using"), this.lambda(printed), arrow(name, use(name)))
    if (!this.isPlain) return use(call(this.module.ksy("ref"), this.lambda(printed)))
    const inputs = [...site.members].map((member) => variableFor(keyOf(this.type, member)))
    return use(
      inputs.includes(body) && inputs.length === 1
        ? body
        : call("Codec.compute", array(inputs), arrow(inputs.join(", "), body))
    )
  }

  withAmount(node: Typed, name: string, use: (amount: string) => string): string {
    const known = integerIn(node)
    return known === undefined ? this.withRef(this.present(node), name, use) : use(`${known}`)
  }
}
