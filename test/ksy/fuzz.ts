import * as Codec from "effect-bitcodec"
import { generate, KsyError } from "effect-bitcodec/ksy"
import assert from "node:assert/strict"
import { link, plain } from "./load.js"

/** Whole numbers below `n`, the same for each seed. */
export const randomFrom = (seed) => (n) => {
  seed = (seed + 0x6d2b79f5) | 0
  const mixed = Math.imul(seed ^ (seed >>> 15), seed | 1)
  return ((mixed ^ (mixed >>> 14)) >>> 0) % n
}

const words =
  `u1 s2 u8 b1 b3 b5le f4 str strz _ _index _io _io.pos _io.size _io.eof _root _parent 0 1 2 -1 255 0.5 true eos expr
  until size size-eos if pos io type terminator pad-right include consume eos-error valid value enum + - * / % << >> & == < and
  [] [1] "a" le be .size .to_i .to_s .last .as<u1> : , { } [ ] ( ) ? *a &a`.split(/\s+/)

/** The text with a few of its words replaced, by others of its own or of the language. */
export const mutated = (text, random) => {
  const parts = text.split(/([\w-]+)/)
  const anyWord = () => random(parts.length >> 1) * 2 + 1
  for (let left = 1 + random(2); left > 0; left--) {
    const other = random(2) ? words[random(words.length)] : parts[anyWord()]
    const at = anyWord()
    parts[at] = random(5) ? other : `${parts[at]} ${"+-*/%&|"[random(7)]} ${other}`
  }
  return parts.join("")
}

const limits = { maxEmptyItems: 200, maxRereadBytes: 2000, maxTunnelBytes: 100_000, maxDepth: 12, maxArrayLength: 2000 }

const outcome = ({ failure, success }) => (failure ? [failure.message, failure.bitOffset] : plain(success, 2))

/** A value without its instances, which may tell of bytes that were dropped. */
const stored = (value) => {
  if (typeof value?.get === "function") return "lazy"
  if (typeof value !== "object" || value instanceof Uint8Array) return value
  return Object.entries(value).map(([key, member]) => [key, stored(member)])
}

/** A format is refused with a `KsyError`, or it runs: with typed errors, the same on both engines, and reading back. */
export const checkFormat = (source, inputs, options = {}) => {
  let modules
  try {
    ;({ modules } = generate(source, options))
  } catch (error) {
    if (!(error instanceof KsyError)) throw error
    assert.match(error.message, /^.+:\d+:\d+: .+$/)
    return undefined
  }
  const codec = link(modules, "ts").default
  for (const bytes of Codec.isCodec(codec) ? inputs : []) {
    const [compiled, interpreted] = [true, false].map((compile) =>
      Codec.decodeResult(codec, { compile, limits })(bytes)
    )
    assert.deepEqual(outcome(compiled), outcome(interpreted))
    if (compiled.failure) continue
    const value = Codec.decodeSync(codec, { limits })(bytes)
    const written = Codec.encodeResult(codec, { limits })(value)
    if (written.success) assert.deepEqual(stored(Codec.decodeSync(codec, { limits })(written.success)), stored(value))
    else options.onUnwritten?.(written.failure, bytes)
  }
  return modules
}

const floorDivide = (a, b) => a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n)

const operators = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": floorDivide,
  "%": (a, b) => a - b * floorDivide(a, b),
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => (b < 0n ? undefined : a << (b > 64n ? 64n : b)),
  ">>": (a, b) => (b < 0n || b > 64n ? undefined : a >> b)
}

/** An integer expression, and its exact value for given fields. That is undefined where a step fails or leaves 63 bits. */
export const arithmeticOf = (names, random, depth) => {
  if (depth === 0 || random(6) === 0) {
    const name = names[random(names.length)]
    const constant = [0n, 1n, 3n, 8n, 31n, 32n, 255n, 2n ** 31n, 2n ** 32n - 1n, 2n ** 53n][random(10)]
    return random(3) ? [name, (fields) => BigInt(fields[name])] : [`${constant}`, () => constant]
  }
  const [[x, a], [y, b]] = [0, 1].map(() => arithmeticOf(names, random, depth - 1))
  const step = (text, f) => [
    `(${text})`,
    (fields) => {
      const [left, right] = [a(fields), b(fields)]
      const result =
        left === undefined || right === undefined || (right === 0n && / [/%] /.test(text)) ? undefined : f(left, right)
      return result !== undefined && BigInt.asIntN(64, result) === result ? result : undefined
    }
  ]
  const extra = [
    [`-${x}`, (left) => -left],
    [`~${x}`, (left) => ~left],
    [`${x} < ${y} ? ${x} : ${y}`, (left, right) => (left < right ? left : right)],
    [`(${x} == ${y}).to_i`, (left, right) => BigInt(left === right)]
  ]
  const all = [...Object.entries(operators).map(([symbol, f]) => [`${x} ${symbol} ${y}`, f]), ...extra]
  return step(...all[random(all.length)])
}
