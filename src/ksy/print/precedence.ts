/** An expression, and how tightly its outermost operator binds in JavaScript. */
export interface Code {
  readonly text: string
  readonly level: number
}

export const CHOICE = 0
export const PREFIX = 11
export const ATOM = 12

const levels = ["", "||", "&&", "|", "^", "&", "=== !== == !=", "< <= > >=", "<< >> >>>", "+ -", "* / %"]

export const atom = (text: string): Code => ({ text, level: ATOM })

export const atLeast = (level: number, { text, level: own }: Code): string => (own < level ? `(${text})` : text)

export const prefixed = (operator: string, operand: Code): Code => ({
  text: operator + atLeast(operator === "!" ? PREFIX : ATOM, operand),
  level: PREFIX
})

export const infix = (left: Code, operator: string, right: Code): Code => {
  const level = levels.findIndex((operators) => operators.split(" ").includes(operator))
  // Few readers know how bit operators bind, so their operands get parentheses anyway.
  const isBits = /^([&|^]|<<|>>>?)$/.test(operator)
  const first = atLeast(isBits && left.level !== level ? PREFIX : level, left)
  const second = atLeast(isBits ? PREFIX : level + 1, right)
  const breaks = level <= 2 && first.length + second.length > 80
  return { text: `${first} ${operator}${breaks ? "\n" : " "}${second}`, level }
}

export const applied = (callee: string, ...args: ReadonlyArray<Code>): Code =>
  atom(`${callee}(${args.map(({ text }) => text).join(", ")})`)

export const dotted = (of: Code, rest: string): Code =>
  atom(`${/^\d/.test(of.text) ? `(${of.text})` : atLeast(ATOM, of)}${rest}`)
