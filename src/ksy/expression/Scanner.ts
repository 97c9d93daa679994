import { KsyError, type Place } from "../KsyError.js"

export interface Source {
  readonly text: string
  readonly placeAt: (offset: number) => Place
}

const escapes: ReadonlyMap<string, string> = new Map(
  Object.entries({ a: "\x07", b: "\b", t: "\t", n: "\n", v: "\v", f: "\f", r: "\r", e: "\x1b" })
)

/** The characters of an expression. Patterns must be sticky. */
export class Scanner {
  private offset = 0

  constructor(protected readonly source: Source) {}

  /** The place of the next token. */
  get place(): Place {
    this.raw(/(\s|\\\n)+/y)
    return this.source.placeAt(this.offset)
  }

  /** Takes what matches right here. */
  raw(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset
    const found = pattern.exec(this.source.text)?.[0]
    this.offset += found?.length ?? 0
    return found
  }

  /** Takes what matches after any white space. */
  take(pattern: RegExp): string | undefined {
    this.raw(/(\s|\\\n)+/y)
    return this.raw(pattern)
  }

  expect(pattern: RegExp, what: string): string {
    return this.take(pattern) ?? this.fail(what)
  }

  fail(expected: string): never {
    const { place } = this
    const rest = this.source.text.slice(this.offset, this.offset + 20)
    const hint = /^(&&|\|\||!)/.test(rest) ? '. The logical operators are "and", "or" and "not"' : ""
    throw new KsyError(
      place,
      `expected ${expected}, but ${rest === "" ? "the expression ends" : `found ${rest}`}${hint}`
    )
  }

  /** The text of a double-quoted string, for as long as it is `ordinary` or escaped. */
  escaped(ordinary: RegExp): string {
    let text = this.raw(ordinary) ?? ""
    while (this.raw(/\\/y) !== undefined) {
      const code = this.raw(/u[\da-fA-F]{4}|[0-7]{1,3}|[abtnvfre"'\\]/y) ?? this.fail("an escape such as \\n")
      if (code[0] === "u") text += String.fromCharCode(parseInt(code.slice(1), 16))
      else text += /\d/.test(code) ? String.fromCharCode(parseInt(code, 8)) : (escapes.get(code) ?? code)
      text += this.raw(ordinary) ?? ""
    }
    return text
  }
}
