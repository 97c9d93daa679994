import { KsyError } from "../KsyError.js"
import { limits } from "../limits.js"
import { Scanner, type Source } from "./Scanner.js"
import type { Call, Expression, Form, Operator, TypeName } from "./syntax.js"

const NAME = /[a-zA-Z_]\w*/y
const FLOAT = /(\d+\.\d+|\.\d+|\d+\.(?![a-zA-Z_]))([eE][-+]?\d+)?|\d+[eE][-+]?\d+/y
const INTEGER = /0[xX]_*[\da-fA-F][\da-fA-F_]*|0[oO]_*[0-7][0-7_]*|0[bB]_*[01][01_]*|[1-9][\d_]*|0/y

/** From the loosest to the tightest. Unlike in C, comparisons bind more loosely than `&`. */
const levels: ReadonlyArray<RegExp> = [
  /or\b/y,
  /and\b/y,
  /==|!=|<=|>=|<(?!<)|>(?!>)/y,
  /\|(?!\|)/y,
  /\^/y,
  /&(?!&)/y,
  /<<|>>/y,
  /[-+]/y,
  /[*/%]/y
]
const COMPARISON = 2

class Parser extends Scanner {
  private depth = 0

  private nested<A>(parse: () => A): A {
    if (++this.depth > limits.expressionDepth) {
      throw new KsyError(this.place, `the expression is nested more than ${limits.expressionDepth} deep`)
    }
    const result = parse()
    this.depth--
    return result
  }

  expression(): Expression {
    return this.nested(() => {
      const condition = this.binary(0)
      if (!this.take(/\?/y)) return condition
      const yes = this.expression()
      this.expect(/:/y, '":"')
      return { kind: "choice", condition, yes, no: this.expression(), place: condition.place }
    })
  }

  private binary(level: number): Expression {
    if (level === levels.length) return this.unary()
    const { place } = this
    if (level === COMPARISON && this.take(/not\b/y)) {
      return { kind: "unary", operator: "not", of: this.nested(() => this.binary(level)), place }
    }
    let left = this.binary(level + 1)
    for (let operator; (operator = this.take(levels[level]) as Operator | undefined);) {
      left = { kind: "binary", operator, left, right: this.binary(level + 1), place }
      if (level === COMPARISON) break
    }
    return left
  }

  private unary(): Expression {
    const { place } = this
    const operator = this.take(/[-+~]/y) as "-" | "+" | "~" | undefined
    if (operator === undefined) return this.postfix()
    const of = this.nested(() => this.unary())
    return operator === "+" ? of : { kind: "unary", operator, of, place }
  }

  private postfix(): Expression {
    const start = this.place
    let of: Expression = { ...this.atom(), place: start }
    for (let mark; (mark = this.take(/[.[]/y));) {
      const { place } = this
      if (mark === "[") {
        of = { kind: "index", of, index: this.expression(), place }
        this.expect(/]/y, '"]"')
      } else if (this.take(/as\s*</y)) {
        of = { kind: "cast", of, to: this.typeArgument(), place }
      } else {
        of = { kind: "member", of, name: this.expect(NAME, "a name"), args: this.args(), place }
      }
    }
    return of
  }

  private atom(): Form {
    if (this.take(/\(/y)) {
      const inner = this.expression()
      this.expect(/\)/y, '")"')
      return inner
    }
    if (this.take(/\[/y)) return { kind: "list", items: this.list(/]/y, '"," or "]"') }
    if (this.take(/f"/y)) return this.interpolation()
    const text = this.string()
    if (text !== undefined) return { kind: "string", value: text }
    const float = this.take(FLOAT)
    if (float !== undefined) return { kind: "float", value: Number(float) }
    const { place } = this
    const integer = this.take(INTEGER)?.replaceAll("_", "")
    if (integer !== undefined) {
      if (integer.length > 200 || BigInt(integer) >> 64n > 0n) throw new KsyError(place, "the number is above 2^64 - 1")
      return { kind: "integer", value: BigInt(integer) }
    }
    const sizeof = this.take(/(bit)?sizeof\s*</y)
    if (sizeof !== undefined) return { kind: "sizeof", of: this.typeArgument(), inBits: sizeof.startsWith("bit") }
    const path = this.path(/::/y, "a value")
    const name = path.pop()!
    if (path.length > 0) return { kind: "enumMember", path, name }
    return name === "true" || name === "false" ? { kind: "boolean", value: name === "true" } : { kind: "name", name }
  }

  /** Strings that follow each other are one. */
  private string(): string | undefined {
    let text: string | undefined
    for (let quote; (quote = this.take(/["']/y));) {
      text = (text ?? "") + (quote === "'" ? this.raw(/[^']*/y) : this.escaped(/[^"\\]*/y))
      if (this.raw(/["']/y) === undefined) this.fail(`the closing ${quote}`)
    }
    return text
  }

  private interpolation(): Form {
    const place = this.source.placeAt(0)
    const parts: Array<Expression> = []
    for (;;) {
      parts.push({ kind: "string", value: this.escaped(/[^"\\{]*/y), place })
      if (this.raw(/"/y)) return { kind: "interpolation", parts }
      this.expect(/{/y, 'the closing "')
      parts.push(this.expression())
      this.expect(/}/y, '"}"')
    }
  }

  private list(close: RegExp, expected: string): Array<Expression> {
    const items: Array<Expression> = []
    while (!this.take(close)) {
      items.push(this.expression())
      if (this.take(/,/y)) continue
      this.expect(close, expected)
      break
    }
    return items
  }

  args(): Array<Expression> {
    return this.take(/\(/y) ? this.list(/\)/y, '"," or ")"') : []
  }

  path(separator: RegExp, what: string): Array<string> {
    this.take(/::/y)
    const path = [this.expect(NAME, what)]
    while (this.take(separator)) path.push(this.expect(NAME, "a name"))
    return path
  }

  typeName(): TypeName {
    const { place } = this
    return { path: this.path(/::/y, "a type"), isArray: this.take(/\[\s*]/y) !== undefined, place }
  }

  private typeArgument(): TypeName {
    const name = this.typeName()
    this.expect(/>/y, '">"')
    return name
  }
}

const whole =
  <A>(parse: (parser: Parser) => A) =>
  (source: Source): A => {
    const parser = new Parser(source)
    const result = parse(parser)
    parser.expect(/$/y, "an operator or the end")
    return result
  }

const call = (separator: RegExp, what: string): ((source: Source) => Call) =>
  whole((parser) => ({ place: parser.place, path: parser.path(separator, what), args: parser.args() }))

export const parseExpression: (source: Source) => Expression = whole((parser) => parser.expression())
export const parseTypeName: (source: Source) => TypeName = whole((parser) => parser.typeName())
export const parseTypeCall: (source: Source) => Call = call(/::/y, "a type")
export const parseProcess: (source: Source) => Call = call(/\./y, "a process")
