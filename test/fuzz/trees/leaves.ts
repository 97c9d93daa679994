// The leaves of version 0.1.0, with values between their steps and beyond their ends.
import { few, hidden, lengthCodec, mostlyEnclosed, part, size } from "./parts.js"

export const noNegativeZero = (v) => (v === 0 ? 0 : v)
const whole = (source, value) => part(source, value, noNegativeZero)

/** Mostly within `min` and `max`, and often a byte that some marker or terminator looks for. */
export const between =
  (min, max) =>
  ({ random, wild }) =>
    random.next() < wild
      ? random.pick([min - 1, max + 1, min + 0.5])
      : Math.min(max, random.pick([0, 1, 10, min, max, random.int(min, max), random.int(min, max)]))

export const toHalf = (v) => {
  if (!Number.isFinite(v) || v === 0) return v
  const step = 2 ** (Math.max(Math.floor(Math.log2(Math.abs(v))), -14) - 10)
  const steps = Math.abs(v) / step
  const rounded = (steps % 1 === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps)) * step
  return Math.sign(v) * (rounded > 65504 ? Infinity : rounded)
}

const real = ({ random }) => random.pick([0, 1, 2.5, 1e-9, 1e-60, -1e-60, 0.1, 1 + 2 ** -30, random.next() * 100])

export const text = ({ random, wild }, length = few({ random })) =>
  random.list(length, () => (random.next() < wild ? random.pick(["\0", "\n", "é", " "]) : random.pick("abc"))).join("")

const asBytes = (v) => (v[Symbol.toStringTag] === "Uint8Array" ? Uint8Array.from(v) : v)
export const bytesOf = (source, count) =>
  part(
    source,
    (env) => Uint8Array.from(env.random.list(count(env), () => between(0, 255)({ ...env, wild: 0 }))),
    asBytes
  )

export const byte = () => whole("u8", between(0, 255))

export const leaves = {
  byte,
  bool: () => part("C.bool", ({ random }) => random.bool()),
  uint: ({ random }, width = random.pick([1, 3, 4, 7, 12, 16, 32, 45])) =>
    whole(`C.uint(${width})`, between(0, 2 ** width - 1)),
  int: ({ random }) =>
    whole(`C.int(16, { endian: "${random.pick(["big", "little"])}" })`, between(-(2 ** 15), 2 ** 15 - 1)),
  bigint: ({ random }) => part(random.pick(["C.bigUint(70)", "C.bigVarint"]), (env) => env.random.big(70)),
  code: ({ random }) =>
    whole(random.pick(["C.varint", "C.vlq", "C.gamma", "C.rice(6)", "C.zigzag(C.varint)"]), between(0, 300)),
  vlc: () => whole('C.vlc([[0, "1"], [1, "01"], [2, "001"]])', between(0, 2)),
  enumeration: () => part("C.enumeration(C.uint(2), { a: 0, b: 1, c: 3 })", ({ random }) => random.pick("abc")),
  half: () => part("C.float(16)", real, toHalf),
  single: () => part("C.float(32)", real, (v) => (typeof v === "number" ? Math.fround(v) : v)),
  quantized: ({ random }) => {
    // Steps of a quarter keep the arithmetic exact.
    const [bits, clamp, rounding] = [random.pick([3, 8]), random.bool(), random.pick(["nearest", "truncate"])]
    const max = (2 ** bits - 1) / 4
    const round = rounding === "nearest" ? Math.round : Math.floor
    return part(
      `C.quantized({ min: 0, max: ${max}, bits: ${bits}, clamp: ${clamp}, rounding: "${rounding}" })`,
      (env) => env.random.pick([0, 0.01, 1, env.random.next() * max, between(0, max)(env)]),
      (v) => round((clamp ? Math.min(Math.max(v, 0), max) : v) * 4) / 4 + 0
    )
  },
  angle: () =>
    part(
      "C.angle(4)",
      ({ random }) => random.pick([0, 45, 359, 360, -90, 725, random.next() * 360]),
      (v) => (((Math.round((v % 360) / 22.5) % 16) + 16) % 16) * 22.5
    ),
  cstring: ({ random }) => part(random.pick(["C.cstring()", 'C.cstring({ encoding: "utf-16le" })']), (e) => text(e)),
  string: (t, { source, count } = size(t)) => part(`C.string(${source})`, (env) => text(env, count(env))),
  bytes: (t, { source, count } = size(t)) => bytesOf(`C.bytes(${source})`, count),
  // Long enough to widen a length or an offset of variable width.
  longBytes: () => bytesOf("C.bytes(C.varint)", ({ random }) => random.pick([0, 120, 125, 126, 127, 128])),
  restBytes: (t) => mostlyEnclosed(t, bytesOf("C.bytes()", few)),
  line: () => part("C.upTo({ lookahead: 1, isMarker: (next) => next === 10 }, C.string())", (env) => text(env)),
  nextBit: () => part("C.peek(C.bool)", ({ random }) => random.int(0, 3) === 0),
  typedArray: (t, { source, count } = size(t)) => {
    const item = t.random.pick(["C.uint(5)", "u8", "C.varint", "C.int(9)"])
    return part(
      `C.typedArray(Int16Array, ${item}, ${source})`,
      (env) => Int16Array.from(env.random.list(count(env), () => between(0, 31)(env))),
      (v) => (Array.from(v).every((n) => n === (n << 16) >> 16) ? Int16Array.from(v) : v)
    )
  },
  make: () => whole("C.make({ read: (r) => r.readBits(5), write: (w, n) => w.writeBits(n, 5) })", between(0, 31))
}

/** A void field. */
export const filler = (t) =>
  hidden(
    t.random.pick([
      "C.magic([10])",
      "C.magic([0])",
      "C.constant(C.uint(3), 5)",
      "C.padding(3)",
      "C.padding(8, { fill: 1 })",
      "C.align()",
      "C.align(32)",
      `C.pointer(${lengthCodec(t)}, C.magic([10]))`,
      `C.lengthPrefixed(${lengthCodec(t)}, C.magic([7]))`
    ])
  )
