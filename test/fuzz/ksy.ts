// Damaged .ksy text gives a `KsyError`, or a codec that behaves as any other.
import { generate, KsyError } from "effect-bitcodec/ksy"
import { readdirSync, readFileSync } from "node:fs"
import { parse } from "yaml"
import { link, plain } from "../ksy/load.js"
import { mutate, randomFrom } from "./random.js"
import { demand, limits, outcomeOf, succeeded } from "./trees/outcomes.js"
import { C } from "./trees/today.js"
import { same } from "./trees/values.js"

const suite = process.env.BITCODEC_SHARED && `${process.env.BITCODEC_SHARED}/corpus/kaitai/tests`

export const sample = {
  text: readFileSync("test/fuzz/sample.ksy", "utf8"),
  bytes: Buffer.from("5301 02 03 0103616220 020401000200 6e00 0102 05ff 0909".replaceAll(" ", ""), "hex")
}

const fromSuite = (file) => {
  const { id, data } = parse(readFileSync(`${suite}/spec/${file}`, "utf8"), { schema: "failsafe" })
  return { text: readFileSync(`${suite}/formats/${id}.ksy`, "utf8"), bytes: readFileSync(`${suite}/data/${data}`) }
}

const specs = suite ? readdirSync(`${suite}/spec`) : []

const WORD = /[\w.]+|[-+*/%<>=&|^]+/g
const words =
  `0 1 -1 8 0x100000000 1.5 true "a" [] [1] u1 s8 f4 b3 b64 str strz eos _ _io _io.pos _io.size _root _parent
  _index size type value pos if - * / % << == and constructor __proto__ class a.to_i x.length`.split(/\s+/)

/** Most changes keep the YAML whole, so that they reach the checker and the printer. */
const edit = (random, text) => {
  const [lines, found] = [text.split("\n"), [...text.matchAll(WORD)]]
  if (found.length === 0) return text
  const [line, { 0: word, index }] = [random.int(0, lines.length - 1), random.pick(found)]
  const replace = (other) => text.slice(0, index) + other + text.slice(index + word.length)
  return random.pick([
    () => replace(random.pick(words)),
    () => replace(random.pick(found)[0]),
    () => replace(`${word} ${random.pick("+-*/%&<")} ${random.pick(words)}`),
    () => lines.toSpliced(line, 1).join("\n"),
    () =>
      lines.toSpliced(line, 0, /^[ -]*/.exec(lines[line])[0].replace("-", " ") + random.pick(lines).trim()).join("\n"),
    () => Buffer.from(mutate(random, Buffer.from(text))).toString()
  ])()
}

const modulesOf = (text) => {
  try {
    return generate(text, { language: "javascript" }).modules
  } catch (error) {
    demand(error instanceof KsyError && error.line >= 1, "a mistake is a KsyError", { text, thrown: error.stack })
    return undefined
  }
}

export const checkKsy = (text, inputs) => {
  const modules = modulesOf(text)
  if (modules === undefined) return 1
  const linked = outcomeOf(() => link(modules).default)
  demand(succeeded(linked), "the generated code loads", { text, ...linked })
  // A root with parameters is a function.
  if (!C.isCodec(linked.value)) return 1
  for (const bytes of inputs) {
    const [compiled, interpreted] = [true, false].map((compile) => {
      const options = { compile, limits }
      const decode = () => C.decodeSync(linked.value, options)(bytes)
      return [outcomeOf(() => plain(decode(), 3)), outcomeOf(() => C.encodeSync(linked.value, options)(decode()))]
    })
    const facts = { text, bytes, compiled, interpreted }
    demand(!compiled.some(({ thrown }) => thrown), "an imported format fails with a typed error", facts)
    demand(same(compiled, interpreted), "the engines agree on an imported format", facts)
  }
  return 1 + inputs.length
}

export const checkDamagedKsy = (seed) => {
  const random = randomFrom(seed)
  const original = specs.length > 0 && random.int(0, 3) ? fromSuite(random.pick(specs)) : sample
  const bytes = new Uint8Array(original.bytes.subarray(0, 2000))
  const text = edit(random, random.int(0, 3) ? original.text : edit(random, original.text))
  return checkKsy(text, [bytes, mutate(random, bytes)])
}
