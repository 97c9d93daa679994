import * as Ksy from "effect-bitcodec/ksy/runtime"
import { parseExpression } from "../../src/ksy/expression/parse.js"
import { forced } from "./load.js"

// The few kinds of expression that the cases of Kaitai's suite assert with. It shares only the parser with the importer.

const camel = (id) => id.replace(/(?<=.)_(.)/g, (_, next) => next.toUpperCase())

const memberOf = (value, name) => {
  if (name === "_io") return Ksy.scopeOf(value).io
  if (name === "_parent" || name === "_root") return value[name]
  if (typeof value === "object" && !Array.isArray(value) && !(value instanceof Uint8Array)) {
    if (!(camel(name) in value)) throw new Error(`there is no ${name}`)
    return forced(value[camel(name)])
  }
  if (name === "to_s") return `${value}`
  return { size: value.length, length: value.length, first: value[0], last: value[value.length - 1] }[name]
}

const evaluated = (node, root) => {
  const sub = (operand) => evaluated(operand, root)
  switch (node.kind) {
    case "name":
      return node.name === "null" ? undefined : memberOf(root, node.name)
    case "member":
      return memberOf(sub(node.of), node.name)
    case "index":
      return sub(node.of)[sub(node.index)]
    case "cast":
      return sub(node.of)
    case "enumMember":
      return node.name
    case "list":
      return node.items.map(sub)
    case "unary":
      return -sub(node.of)
    case "binary":
      return { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b }[node.operator](
        sub(node.left),
        sub(node.right)
      )
    default:
      return node.value
  }
}

/** Integers as bigints and bytes as arrays, as a case does not say which it means. */
const comparable = (value) =>
  typeof value === "object" ? Array.from(value, comparable) : Number.isSafeInteger(value) ? BigInt(value) : value

export const valueOf = (text, root) => comparable(evaluated(parseExpression({ text, placeAt: () => ({}) }), root))
