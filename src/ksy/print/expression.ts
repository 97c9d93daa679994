import type { Encoding, Typed } from "../check/checked.js"
import { integerIn } from "../check/operators.js"
import * as T from "../check/types.js"
import type { Arithmetic, Operator } from "../expression/syntax.js"
import { arithmetic, inForm, literal, negated, operand } from "./arithmetic.js"
import { hex, quoted } from "./code.js"
import type { Module } from "./Module.js"
import { keyOf, variableFor } from "./names.js"
import { applied, atLeast, atom, ATOM, CHOICE, type Code, dotted, infix, PREFIX, prefixed } from "./precedence.js"
import type { Site } from "./Site.js"

type Of<K extends Typed["kind"]> = Typed & { readonly kind: K }

export const encodingCode = (module: Module, { kind, name }: Encoding): string =>
  kind === "builtin"
    ? quoted(name)
    : `${kind === "charset" ? "Codec.charset" : module.ksy("unknownEncoding")}(${quoted(name)})`

/** Whether the scope of a struct is reached from the present one, with no need to look it up. */
export const isOnChain = (node: Typed): boolean =>
  node.kind === "self" ||
  ((node.kind === "parent" || node.kind === "root" || node.kind === "cast") && isOnChain(node.of))

/** Whether a value may not be what its type says: not read yet, cast, or passed in while absent. */
const isUnsure = (node: Typed): boolean =>
  node.kind === "parent" ||
  node.kind === "root" ||
  node.kind === "cast" ||
  (node.kind === "member" && node.member.role === "param")

export class ExpressionPrinter {
  private readonly module: Module

  /** With `exactEnums`, TypeScript keeps the ids of enums as they are, and does not widen them to `string`. */
  constructor(
    private readonly site: Site,
    private readonly exactEnums = false
  ) {
    this.module = site.module
  }

  /** The value, which fails where it is absent. */
  readonly present = (node: Typed): Code => {
    if (node.kind === "choice" && node.optional) return this.choice(node, this.present)
    const code = this.loose(node)
    if (!this.mayBeAbsent(node)) return code
    return applied(this.site.fragile("need"), code, atom(quoted(node.kind === "member" ? node.member.id : "a value")))
  }

  private mayBeAbsent(node: Typed): boolean {
    if (node.kind !== "member") return node.optional === true
    const { site } = this
    const isLater =
      node.of.kind === "self" &&
      !site.timing.isLazy(node.owner, node.member) &&
      site.timing.readyAfter(node.owner, node.member) >= site.place
    return node.optional === true || isLater || node.of.kind === "cast"
  }

  private asType({ text, level }: Code, type: T.Type): Code {
    return this.module.typed
      ? atom(`(${atLeast(PREFIX, { text, level })} as unknown as ${this.module.typeOf(type)})`)
      : { text, level }
  }

  /** The source of a member of the scope of the struct `of`. */
  scopeMember(of: Typed, key: string): Code {
    if (of.kind === "self") return atom(this.site.fromScope(key))
    return dotted(this.scopeOf(of), `.${key}`)
  }

  scopeOf(of: Typed): Code {
    if (of.kind === "cast" && isOnChain(of)) return this.scopeOf(of.of)
    if (of.kind === "parent" || of.kind === "root") return this.scopeMember(of.of, of.kind === "root" ? "top" : "up")
    return applied(this.site.fragile("scopeOf"), this.present(of))
  }

  private member(node: Of<"member">): Code {
    const { site } = this
    const { of, owner, member, type } = node
    const key = keyOf(owner, member)
    const isLazy = site.timing.isLazy(owner, member)
    if (of.kind === "self") site.members.add(member)
    if (of.kind === "self" && !isLazy && site.timing.readyAfter(owner, member) >= site.place)
      site.isFragile = site.readsAhead = true
    site.readsAhead ||= isLazy
    if (of.kind === "self" && site.isPlain) return atom(variableFor(key))
    const isScalar =
      type.kind === "enum" || type.kind === "boolean" || (type.kind === "integer" && type.form === "number")
    // A scalar of `parent` or `root` that is not there makes nothing throw.
    const isNear = (of.kind === "parent" || of.kind === "root") && isOnChain(of) && isScalar
    if (isLazy || (isUnsure(of) && !isNear) || (member.role === "param" && type.kind !== "integer" && !isScalar))
      site.isFragile = true
    if (isNear) site.above.add(of.of.kind === "self" ? [owner, member] : undefined)
    return dotted(this.present(of), `.${key}${isLazy ? ".get()" : ""}`)
  }

  private enumNumber(node: Typed, form: T.Integer["form"]): Code {
    const { spec, raw } = node.type as T.Type & { kind: "enum" }
    if (node.kind === "constant") return literal(raw.min, form === "either" ? raw.form : form)
    const number = applied(this.module.ksy("numberOf"), atom(this.module.nameOf(spec)), this.present(node))
    return inForm(this.site, number, { ...raw, form: "either" }, form)
  }

  private method({ of, name, args, type }: Of<"method">): Code {
    const { site, module } = this
    const from = of.type
    if (from.kind === "enum") return this.enumNumber(of, (type as T.Integer).form)
    const value = this.present(of)
    const rest = args.map(this.present)
    switch (name) {
      case "first":
      case "last": {
        const isThere = from.kind === "array" && from.neverEmpty && !from.gaps
        return applied(isThere ? module.ksy("at") : site.fragile("at"), value, atom(name === "first" ? "0" : '"last"'))
      }
      case "min":
      case "max":
        return applied(site.fragile("extreme"), value, atom(quoted(name)))
      case "to_i":
        return applied(from.kind === "boolean" ? "Number" : site.fragile("toInteger"), value, ...rest)
      case "to_s":
        return dotted(value, ".toString()")
      case "reverse":
        return atom(`[...${value.text}].reverse().join("")`)
      case "substring":
        return applied(dotted(value, ".substring").text, ...rest)
      default:
        return dotted(value, `.${from.kind === "stream" ? name : "length"}`)
    }
  }

  private convert(value: Code, from: T.Type, to: T.Type): Code {
    const { module, site } = this
    if (to.kind === "array") {
      const item = this.convert(atom("item"), from.kind === "array" ? from.item : T.byte, to.item)
      return atom(`Array.from(${value.text}, (item) => ${item.text})`)
    }
    if (to.kind === "float") return applied("Number", value)
    if (to.kind !== "enum") return inForm(site, value, from as T.Integer, (to as T.Integer).form)
    const table = atom(module.nameOf(to.spec))
    if (from.kind !== "enum") return applied(module.ksy("nameOf"), table, value)
    const number = inForm(
      site,
      applied(module.ksy("numberOf"), table, value),
      { ...from.raw, form: "either" },
      to.raw.form
    )
    return applied(module.ksy("nameOf"), table, number)
  }

  private comparison(operator: Operator, left: Typed, right: Typed): Code {
    const [a, b] = [left.type, right.type]
    const isEquality = operator === "==" || operator === "!="
    const symbol = isEquality ? `${operator}=` : operator
    if (a.kind === "bytes") {
      const side = (node: Typed): Code => (node.kind === "list" ? this.items(node, true) : this.present(node))
      return infix(applied(this.module.ksy("compare"), side(left), side(right)), symbol, atom("0"))
    }
    if (!isEquality) return infix(this.present(left), symbol, this.present(right))
    // What is absent equals nothing.
    const hasConstant = left.kind === "constant" || right.kind === "constant"
    const exact = hasConstant ? this.loose : this.present
    // TypeScript refuses to compare a choice between literals with another literal.
    const print = (node: Typed): Code =>
      node.kind === "choice" && this.module.typed
        ? atom(`((${exact(node).text}) as ${this.module.typeOf(node.type)})`)
        : exact(node)
    if (
      a.kind === "enum" &&
      b.kind === "enum" &&
      !hasConstant &&
      (a.raw.form !== b.raw.form || a.raw.form === "either")
    ) {
      return infix(this.enumNumber(left, "bigint"), symbol, this.enumNumber(right, "bigint"))
    }
    if (!T.isNumeric(a)) return infix(print(left), symbol, print(right))
    if (a.kind === "float" || b.kind === "float") return infix(this.float(left), symbol, this.float(right))
    // Only the loose operators take a number for a bigint.
    if ([a, b].some((type) => (type as T.Integer).form === "either")) return infix(print(left), operator, print(right))
    const form = [a, b].every((type) => (type as T.Integer).form === "number") ? "number" : "bigint"
    const side = (node: Typed): Code =>
      operand(this.site, (node.type as T.Integer).form === form ? print : this.present, node, form)
    return infix(side(left), symbol, side(right))
  }

  private float(node: Typed): Code {
    return node.type.kind === "integer" && node.type.form !== "number"
      ? applied("Number", this.present(node))
      : this.present(node)
  }

  private binary({ operator, left, right, type }: Of<"binary">): Code {
    if (operator === "and" || operator === "or")
      return infix(this.present(left), operator === "and" ? "&&" : "||", this.present(right))
    if (type.kind === "boolean") return this.comparison(operator, left, right)
    if (type.kind === "integer") return arithmetic(this.site, this.present, operator as Arithmetic, left, right, type)
    const [x, y] = [this.float(left), this.float(right)]
    return operator === "%" ? applied(this.site.fragile("mod"), x, y) : infix(x, operator, y)
  }

  private choice({ condition, yes, no }: Of<"choice">, print: (node: Typed) => Code): Code {
    const parts = [atLeast(CHOICE + 1, this.present(condition)), atLeast(CHOICE + 1, print(yes)), print(no).text]
    const gap = parts.join("").length > 80 ? "\n" : " "
    return { text: `${parts[0]} ? ${parts[1]}${gap}: ${parts[2]}`, level: CHOICE }
  }

  private items({ items }: Of<"list" | "interpolation">, inHex: boolean): Code {
    const print = (item: Typed): string =>
      inHex && item.kind === "constant" ? hex(Number(item.value)) : this.present(item).text
    return atom(`[${items.map(print).join(", ")}]`)
  }

  private constant({ value, type }: Of<"constant">): Code {
    if (typeof value === "bigint") return literal(value, (type as T.Integer).form)
    if (typeof value !== "string")
      return {
        text: Object.is(value, -0) ? "-0" : `${value}`,
        level: Number(value) > 0 || typeof value === "boolean" ? ATOM : PREFIX
      }
    return atom(
      type.kind === "enum" && this.exactEnums && this.module.typed ? `(${quoted(value)} as const)` : quoted(value)
    )
  }

  /** The value, or undefined where it is absent. */
  readonly loose = (node: Typed): Code => {
    const { site, module } = this
    switch (node.kind) {
      case "constant":
        return this.constant(node)
      case "self":
      case "index":
        return atom(site.fromScope(node.kind))
      case "item":
        site.usesItem = true
        return atom("it")
      case "io":
        site.isFragile = true
        return this.scopeMember(node.of, "io")
      case "parent":
      case "root": {
        const value = this.scopeMember(node.of, node.kind)
        return node.of.kind === "self" ? value : this.asType(value, node.type)
      }
      case "member":
        return this.member(node)
      case "method":
        return this.method(node)
      case "decode":
        return applied(site.fragile("text"), this.present(node.of), atom(encodingCode(module, node.encoding)))
      case "at": {
        const { min, max } = node.index.type as T.Integer
        const [items, index] = [this.present(node.of), this.present(node.index)]
        const isThere = node.of.type.kind === "bytes" && min >= 0n && max < (node.of.type.length ?? 0n)
        return isThere && node.index.kind === "constant"
          ? dotted(items, `[${index.text}]`)
          : applied(site.fragile("at"), items, index)
      }
      case "cast":
        site.isFragile = true
        return this.asType(this.present(node.of), node.type)
      case "convert": {
        const { of, type } = node
        if (type.kind === "integer" && integerIn(of) !== undefined) return operand(site, this.present, of, type.form)
        return of.kind === "constant" && of.type.kind === "enum"
          ? this.constant(of)
          : this.convert(this.present(of), of.type, type)
      }
      case "unary":
        if (node.type.kind === "integer") return negated(site, this.present, node.operator as "-", node.of, node.type)
        return prefixed(node.operator === "not" ? "!" : "-", this.present(node.of))
      case "binary":
        return this.binary(node)
      case "choice":
        return this.choice(node, this.loose)
      case "list":
        return node.type.kind === "bytes"
          ? atom(`Uint8Array.of(${this.items(node, true).text.slice(1, -1)})`)
          : this.items(node, false)
      case "interpolation": {
        const part = (item: Typed): string =>
          item.kind === "constant"
            ? quoted(`${item.value}`).slice(1, -1).replace(/[`$]/g, "\\$&")
            : `\${${this.present(item).text}}`
        return atom(`\`${node.items.map(part).join("")}\``)
      }
    }
  }
}
