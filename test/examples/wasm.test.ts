import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import * as Option from "effect/Option"
import { readFileSync } from "node:fs"
import { Instruction, Module } from "../../examples/wasm/index.js"
import { atomic, core, misc, simd } from "../../examples/wasm/opcodes.js"
import { ascii, badValues, decodeError, engines, expectWire, fixture, hex, toHex } from "../support/check.js"
import { onPath } from "../support/project.js"
import { askTool } from "../support/tools.js"
import { expectKept } from "./roundTrip.js"

const [decode, encode] = [Codec.decodeSync(Module), Codec.encodeSync(Module)]
const sample = (name) => fixture(`wasm/${name}.wasm`)
const itemsOf = (module, name) => module.sections.find(({ _tag }) => _tag === name).content.items
const bodyOf = (module, k) => itemsOf(module, "Code")[k].content.body
const one = (value) => ({ width: 1, value })
const constant = (value) => ({ _tag: "I32", value })
const plain = (tag) => ({ _tag: "Plain", tag })

const run = (bytes) => {
  expect(WebAssembly.validate(bytes)).toBe(true)
  return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports
}

describe("an unchanged module encodes byte for byte", () => {
  it.each(["sum", "padded", "relocatable", "object", "features"])(
    "%s.wasm",
    (name) => void expectKept(Module, sample(name))
  )

  it("with padded counts, names and modes", () => {
    const bytes = hex("0061736d 01000000  05 04 8100 00 01  0b 8800 01 8100 828000 6162")
    expect(WebAssembly.validate(bytes)).toBe(true)
    expect(itemsOf(expectKept(Module, bytes), "Data")).toEqual([
      { width: 2, segment: { _tag: "Passive", data: { width: 3, bytes: ascii("ab") } } }
    ])
    expect(expectKept(Module, hex("0061736d 01000000  00 04 8100 61 07")).sections[0].content).toEqual({
      name: { width: 2, text: "a" },
      data: hex("07")
    })
  })

  it("SQLite, of over 500 kB and some 290 blocks deep, with default options", () => {
    const bytes = readFileSync("node_modules/sql.js/dist/sql-wasm.wasm")
    const module = decode(bytes)
    const depthOf = (body = []) => body.reduce((most, { body }) => Math.max(most, body ? 1 + depthOf(body) : 0), 0)
    expect(bytes.length).toBeGreaterThan(500_000)
    expect(Math.max(...itemsOf(module, "Code").map(({ content }) => depthOf(content.body)))).toBeGreaterThan(256)
    expect(Buffer.compare(encode(module), bytes)).toBe(0)
  })
})

it("blocks hold their instructions", () =>
  expect(bodyOf(decode(sample("sum")), 1)).toMatchObject([
    {
      tag: "loop",
      type: one("empty"),
      body: [
        { tag: "local.get", index: one(0) },
        {
          _tag: "If",
          body: "local.get local.get call local.set local.get - i32.sub local.set br"
            .split(" ")
            .map((tag) => (tag === "-" ? constant(1) : { tag })),
          else: Option.none()
        }
      ]
    },
    { tag: "local.get", index: one(1) }
  ]))

it("the widths are those that wat2wasm and LLVM pad to", () => {
  expect(new Set(decode(sample("padded")).sections.map(({ width }) => width))).toEqual(new Set([5]))
  expect(bodyOf(decode(sample("object")), 0)).toContainEqual({
    _tag: "Index",
    tag: "call",
    index: { width: 5, value: 0 }
  })
})

it("without its widths, a padded module is the one that wat2wasm writes by default", () => {
  const forget = (value) => {
    if (typeof value !== "object") return
    delete value.width
    Object.values(value).forEach(forget)
  }
  const module = decode(sample("padded"))
  forget(module)
  expect(toHex(encode(module))).toBe(toHex(sample("sum")))
})

describe.each(["sum", "padded", "relocatable"])("an edit of %s.wasm runs", (name) => {
  it.each(engines)("with added instructions, %o", (options) => {
    const module = decode(sample(name))
    expect(run(sample(name)).sum(4)).toBe(10)
    // So many that the sizes of the function and of its section need another byte.
    const addThousand = Array.from({ length: 50 }, () => [constant(20), plain("i32.add")]).flat()
    bodyOf(module, 1)[0].body[1].body.splice(3, 0, ...addThousand)
    bodyOf(module, 2).splice(-1, 0, { _tag: "Simd", op: plain("i32x4.neg") })
    const { sum, lanes } = run(Codec.encodeSync(Module, options)(module))
    expect([sum(4), lanes(10)]).toEqual([4010, -14])
  })
})

it.each([
  ["10 8380808000", { _tag: "Index", tag: "call", index: { width: 5, value: 3 } }],
  ["41 ffffffff7f", { _tag: "I32", width: 5, value: -1 }],
  ["42 80808080808080808000", { _tag: "I64", width: 10, value: 0n }],
  ["02 8180808000 0b", { _tag: "Block", tag: "block", type: { width: 5, value: 1 }, body: [] }],
  ["04 7f 05 0b", { _tag: "If", type: one("i32"), body: [], else: Option.some([]) }],
  ["fc 8000", { _tag: "Misc", width: 2, op: plain("i32.trunc_sat_f32_s") }],
  ["28 42 01 08", { _tag: "Memory", tag: "i32.load", align: one(0x42), memory: one(1), offset: one(8n) }],
  ["43 0000c07f", { _tag: "F32", value: NaN }],
  ["43 0000c0ff", { _tag: "F32", value: { nan: 0xffc00000n } }],
  ["43 0100807f", { _tag: "F32", value: { nan: 0x7f800001n } }],
  ["43 000080ff", { _tag: "F32", value: -Infinity }],
  ["44 0000000000000080", { _tag: "F64", value: -0 }],
  ["44 040000000000f0ff", { _tag: "F64", value: { nan: 0xfff00000_00000004n } }]
])("the instruction %s", (bytes, value) => expectWire(Instruction, value, bytes))

it.skipIf(!onPath("wat2wasm")).each([
  ["no prefix", core, ["plain", "index", "indirect", "memory"], 175],
  ["0xfc", misc, ["plain", "index", "init", "copy"], 18],
  ["0xfd", simd, ["plain", "memory", "lane", "memoryLane"], 254],
  ["0xfe", atomic, ["memory"], 66]
])("wat2wasm has the same opcode for each name with %s", (_, table, groups, count) => {
  const immediates = { index: "0", indirect: "(type 0)", init: "0", lane: "0", memoryLane: "0" }
  const lines = groups.flatMap((group) => Object.keys(table[group]).map((name) => [name, immediates[group] ?? ""]))
  // In wabt 1.0.32 the dot products have the names of an earlier draft.
  const text = lines.map((line) => line.join(" ").replace("relaxed_dot", "dot")).join("\n")
  const source = `(module (type (func)) (memory 1) (data "") (func ${text}))`
  const bytes = askTool("wat2wasm", ["FILE", "--enable-all", "--no-check", "--output=-"], source, "buffer")
  const names = bodyOf(expectKept(Module, bytes), 0).map((instruction) => (instruction.op ?? instruction).tag)
  expect(names).toEqual(lines.map(([name]) => name))
  expect(names).toHaveLength(count)
})

it.each([
  ["02 40 01 27 0b", "no instruction has the opcode 0x27", ["body", 1]],
  ["02 40 05 0b", "no instruction has the opcode 0x5", ["body", 0]],
  ["fd 9a01", "no instruction has the opcode 0x9a", ["op"]],
  ["02 50 0b", "-48 is neither a type nor an index", ["type", "value"]],
  ["10 8080808010", "4294967296 is not in 0 to 4294967295", ["index", "value"]]
])("the instruction %s is an error", (bytes, message, path) =>
  expect(decodeError(Instruction, bytes)).toMatchObject({ message: expect.stringContaining(message), path })
)

it("a module that is cut short inside a section, or nests without end, is an error", () => {
  expect(decodeError(Module, sample("sum").subarray(0, 100)).tag).toBe("UnexpectedEnd")
  expect(decodeError(Instruction, "0440".repeat(5000)).tag).toBe("LimitExceeded")
})

badValues([
  [Instruction, plain("i32.plus"), "InvalidValue", ["tag"]],
  [Instruction, plain("call"), "InvalidValue", ["tag"]],
  [Instruction, constant(2 ** 31), "InvalidValue", ["value"]]
])
