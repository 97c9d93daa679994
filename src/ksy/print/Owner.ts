import type { Typed } from "../check/checked.js"
import { integerIn } from "../check/operators.js"
import type { Member, TypeSpec } from "../read/model.js"
import { array, arrow, call, object, quoted } from "./code.js"
import { ExpressionPrinter } from "./expression.js"
import type { Module } from "./Module.js"
import { keyOf, variableFor } from "./names.js"
import type { Plan } from "./Plan.js"
import { Site } from "./Site.js"

export interface Printed {
  readonly site: Site
  readonly body: string
}

const isOfNothing = ({ scope, members }: Site): boolean => scope.size === 0 && members.size === 0

/** The type that a field is printed for, and the ways in which the field's codecs can be given an expression. */
export class Owner {
  /** Something was printed that works only in a `Ksy.struct`. */
  needsScope = false
  /** A field passes over something that the struct's value has to keep. */
  keeps = false
  /** A substream ends with the stream around it, or may. */
  needsStream = false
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
    this.needsScope ||= site.needsMore
    return { site, body }
  }

  present(node: Typed): Printed {
    return this.print((printer) => printer.present(node).text)
  }

  /** A function of the scope, and of `it` if the expression has one. */
  lambda({ site, body }: Printed): string {
    this.needsScope ||= !isOfNothing(site)
    const scope =
      site.scope.size === 0
        ? ""
        : object([...site.scope]) + this.module.ts(() => `: ${this.module.scopeTypeOf(this.type)}`)
    return arrow(site.usesItem ? `${scope || "_"}, it` : scope, body)
  }

  /** The option under which the struct's value keeps what a field passes over. */
  keepAs(member: Member): string {
    this.keeps = true
    return `keepAs: ${quoted(keyOf(this.type, member))}`
  }

  /** A size or a count. An instance whose `if` is false counts as 0, as in Kaitai's JavaScript. */
  private counted(node: Typed): Printed {
    if (node.kind !== "member" || node.member.role !== "instance" || !node.optional) return this.present(node)
    return this.print((printer) => `${printer.loose(node).text} ?? 0`)
  }

  /** A number, or else a function of the scope. */
  amount(node: Typed): string {
    return integerIn(node)?.toString() ?? this.lambda(this.counted(node))
  }

  position(node: Typed): string {
    return integerIn(node)?.toString() ?? this.lambda(this.present(node))
  }

  /** Gives `use` a Ref to the expression. `role` is what the Ref is called, if it needs a name. */
  withRef(printed: Printed, role: string, use: (ref: string) => string): string {
    const { site, body } = printed
    // In a plain struct it would hide the Ref of a field of the same name.
    const name = this.isPlain ? `$${role}` : role
    const using = (expression: string): string => call(this.module.ksy("using"), expression, arrow(name, use(name)))
    if (!this.isPlain)
      return site.isFragile ? using(this.lambda(printed)) : use(call(this.module.ksy("ref"), this.lambda(printed)))
    const inputs = [...site.members].map((member) => variableFor(keyOf(this.type, member)))
    const ref =
      inputs.includes(body) && inputs.length === 1
        ? body
        : call("Codec.compute", array(inputs), arrow(inputs.join(", "), body))
    return site.isFragile ? using(ref) : use(ref)
  }

  withAmount(node: Typed, name: string, use: (amount: string) => string): string {
    const known = integerIn(node)
    return known === undefined ? this.withRef(this.counted(node), name, use) : use(`${known}`)
  }
}
