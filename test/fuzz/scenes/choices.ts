// `oneOf` of many plain alternatives, whose constant bits and whose values overlap. Compiled code chooses by tables and
// tests, and must choose as the interpreter does.
import * as Option from "effect/Option"
import { mutate } from "../random.js"
import { checkedRunnersOf, demand, split, succeeded } from "../trees/outcomes.js"
import { define } from "../trees/readsBack.js"
import { alike, Box, same, strangers } from "../trees/values.js"

const boxed = (inner) =>
  `C.transform(${inner}, { decode: (v) => new Box(v), encode: (box) => box.v, is: (v) => v instanceof Box })`

/** None of them rounds. */
const bodies = [
  [
    "C.uint(3)",
    "u8",
    "C.int(8)",
    "C.uint(16)",
    "C.varint",
    "C.ranged(10, 20)",
    "C.bigUint(8)",
    "C.bigVarint",
    "C.bool"
  ],
  ["C.string(1)", "C.string(C.uint(2))", "C.string(u8)", 'C.string(C.uint(2), { encoding: "latin1" })', "C.cstring()"],
  ["C.bytes(2)", "C.bytes(C.uint(2))", "C.array(u8, 2)", "C.array(C.uint(4), C.uint(2))", "C.sequence([u8, u8])"],
  ["C.struct({ a: u8 })", "C.struct({ a: C.uint(16) })", "C.struct({ a: u8, b: u8 })", "C.struct({ b: C.cstring() })"],
  "C.record(C.cstring(), u8, C.uint(2))",
  "C.record(u8, u8, C.uint(2), { into: Map })",
  "C.enumeration(C.uint(2), { a: 0, abcd: 1 })",
  "C.optional(u8, C.bool)",
  "C.string(C.sentinel(C.uint(2), 3))",
  "C.lengthPrefixed(C.uint(2), C.string())",
  'C.refine(u8, (n) => n % 2 === 1, "even")',
  "C.union(C.uint(2), { A: [0, C.struct({})], B: [{ min: 1, max: 2 }, C.struct({ a: u8 })] })",
  "C.transform(C.padding(0), { decode: () => null, encode: () => {}, is: (v) => v === null })",
  boxed("u8"),
  boxed("C.cstring()")
].flat()

const values = [
  [0, 1, 7, 8, 15, 127, 128, 255, 256, 70_000, -128, -129, 255n, 256n, false],
  ["a", "é", "€", "abc", "abcd", "éé", Uint8Array.of(1, 2), new Uint8Array(4), [1, 2], [1, 16], [1, 2, 3]],
  [{ a: 1 }, { a: 256 }, { a: 1, b: 2 }, { b: "a" }, { c: 1 }, new Map([[1, 2]]), new Box(1), new Box("a")],
  [{ _tag: "A" }, { _tag: "B", tag: 2, a: 1 }, Option.some(1), Option.some("a"), Option.some("abc")]
].flat()

const markOf = (random) =>
  random.pick([
    () => `C.magic([${random.int(0, 7)}])`,
    () => `C.magic([${random.int(0, 1)}, ${random.int(0, 3)}])`,
    (width = random.pick([1, 2, 3, 4, 8, 11])) => `C.constant(C.uint(${width}), ${random.int(0, 2 ** width - 1)})`,
    () => `C.constant(C.uint(5), ${random.int(0, 31)})`,
    () => `C.constant(C.uint(16, { endian: "little" }), ${random.int(0, 300)})`
  ])()

const choiceOf = (random, depth) => {
  const alternative = () => {
    const body = depth > 0 && random.int(0, 7) === 0 ? choiceOf(random, depth - 1) : random.pick(bodies)
    const marked = `C.only([${markOf(random)}, ${body}])`
    return random.pick([marked, marked, marked, marked, marked, `C.lsbFirst(${marked})`, body])
  }
  return `C.oneOf([${random.list(random.pick([2, 3, 5, 12]), alternative).join(", ")}])`
}

export const checkChoices = ({ library }, random, tally) => {
  const choice = choiceOf(random, 1)
  const placed = `C.only([C.padding(${random.pick([0, 0, 3, 8])}), ${choice}, C.padding(${random.pick([0, 0, 24])})])`
  const source = `C.${random.pick(["msbFirst", "msbFirst", "lsbFirst"])}(${placed})`
  const codec = define({ source }, library)
  if (codec === undefined) return tally("definitions refused")
  const run = checkedRunnersOf(library, codec)
  try {
    for (const value of [...values, ...strangers]) {
      tally("cases")
      const encoded = run.encode(value)
      if (!succeeded(encoded)) continue
      const read = run.decode(encoded.value)
      // Of strangers, a Buffer comes back as plain bytes and -0 as 0.
      const isRight = succeeded(read) && (strangers.includes(value) || alike(read.value, value))
      demand(isRight, "what a choice encodes reads back", { value, bytes: encoded.value, read })
      const damaged = mutate(random, encoded.value)
      run.decode(damaged)
      const [whole, parts] = [[damaged], split(random, damaged)].map((chunks) => run.decodeAll(chunks))
      demand(!succeeded(whole) || same(whole, parts), "the chunks do not change a choice", { damaged, whole, parts })
    }
  } catch (error) {
    error.message += `\n  codec: ${source}`
    throw error
  }
}
