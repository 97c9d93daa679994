import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { generate, KsyError } from "effect-bitcodec/ksy"
import { readFileSync } from "node:fs"
import { limits } from "../../src/ksy/limits.js"
import { hex, thrownBy } from "../support/check.js"
import { format } from "./cases.js"
import { link } from "./load.js"

const refusal = (source, options) => {
  const error = thrownBy(() => generate(source, { path: "a.ksy", ...options }))
  expect(error).toBeInstanceOf(KsyError)
  return error.message
}

it.each([
  ["seq: [{ id: a, tpye: u1 }]", '2:16: a field has no key "tpye"'],
  ["seq: [{ id: A, type: u1 }]", "2:13: expected an id"],
  ["seq: [{ id: a, type: u3 }]", "2:22: there is no type u3"],
  ["seq: [{ id: a, size: 1 + b }]", '2:26: the type sample has no "b"'],
  ["seq: [{ id: a, size: '1 +' }]", "2:26: expected a value, but the expression ends"],
  ["seq: [{ id: a, size: 1, if: 1 && 2 }]", "2:31: expected an operator or the end, but found && 2. The logical"],
  ["seq: [{ id: a, size: 1.5 }]", "2:22: expected an integer, but this is a float"],
  ["seq: [{ id: a, size: 1 }, { id: a, size: 1 }]", '2:27: "a" is taken, on line 2'],
  ["seq: [{ id: a }]", "2:7: a needs a type"],
  ["instances: { a: { value: a + 1 } }", "2:17: the type of a depends on itself"],
  ["seq: []\nseq: []", '3:1: the key "seq" is there twice'],
  ["seq: *gone", "2:6: there is no anchor"],
  ["seq: [", "3:1: "]
])("%s is refused at its place", (body, message) => expect(refusal(format(body))).toContain(`a.ksy:${message}`))

it("reads files as people save them, with anchors and merged keys", () => {
  const text = format("seq:\n  - &one { id: a, type: u1, doc: é }\n  - { <<: *one, id: b }")
  const crlf = text.replaceAll("\n", "\r\n")
  const little = Buffer.from(`\ufeff${crlf}`, "utf16le")
  for (const source of [
    `\ufeff${crlf}`,
    Buffer.from(`\ufeff${text}`),
    little,
    Buffer.from(little).swap16(),
    little.subarray(2)
  ])
    expect(generate(source).modules[0].code).toBe(generate(text).modules[0].code)
  expect(Codec.decodeSync(link(generate(text).modules, "ts").default)(hex("0102"))).toEqual({ a: 1, b: 2 })
})

it("has limits, which the guide states", () => {
  const laughs = Array.from({ length: 9 }, (_, k) => `-l${k + 1}: &l${k + 1} [${Array(9).fill(`*l${k}`)}]`)
  const chain = Array.from({ length: 300 }, (_, k) => `a${k}: { value: a${k + 1} }`)
  expect(refusal(format(`-l0: &l0 x\n${laughs.join("\n")}`))).toContain("with aliases expanded")
  expect(refusal(format("-a: &a [*a]"))).toContain("nested more than 100")
  expect(refusal(format(`-a: ${"[".repeat(50_000)}${"]".repeat(50_000)}`))).toContain("nested")
  expect(refusal(format(`#${" ".repeat(limits.characters)}`))).toContain("longer than")
  for (const deep of [`${"(".repeat(9000)}1${")".repeat(9000)}`, `${"-".repeat(9000)}1`, Array(9000).fill(1).join("+")])
    expect(refusal(format(`instances: { a: { value: "${deep}" } }`))).toContain("more than 200 deep")
  expect(refusal(format(`instances: { ${chain}, a300: { value: 1 } }`))).toContain("more than 200 deep")
  const endless = (path) => `meta: { id: ${path.slice(0, -4)}, imports: [n${Number(path.slice(1, -4)) + 1}] }`
  expect(refusal(format("", "imports: [n0]"), { read: endless })).toContain("more than 1000 files")
  for (const limit of Object.values(limits))
    expect(readFileSync("docs/kaitai.md", "utf8")).toContain(`| ${limit.toLocaleString("en")} |`)
})

it("asks only for files that end in .ksy", () => {
  const asked = []
  const read = (path) => void asked.push(path)
  for (const name of ["../../notes.txt", "/../notes", "notes\\0", "notes.txt#", "C:/notes", ".."])
    expect(refusal(format("", `imports: ["${name}"]`), { read, importPaths: ["lib"] })).toMatch(
      /^a.ksy:1:\d+: (cannot find|an import is)/
    )
  expect(asked).toEqual(["../../notes.txt.ksy", "notes.ksy"])
})

it.each([
  "*/ globalThis.ran = true /*",
  '"; globalThis.ran = true; "',
  "`${globalThis.ran = true}`",
  "\u2028globalThis.ran = true\n//",
  "\\\r@ts-nocheck"
])("the text %j does not become code", (text) => {
  const inExpression = `"${[...text].map((char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`).join("")}"`
  const source = JSON.stringify({
    meta: { id: "a", title: text, license: text },
    doc: text,
    "doc-ref": text,
    seq: [
      { id: "a", contents: text, doc: text },
      { id: "b", type: "strz", encoding: text, if: "false", valid: inExpression }
    ],
    instances: { plain: { value: inExpression }, joined: { value: `f${inExpression}` } },
    enums: { e: { 1: { id: "one", doc: text } } }
  })
  for (const [language, loader] of [
    ["typescript", "ts"],
    ["javascript", "js"]
  ]) {
    const { modules } = generate(source, { language })
    const value = Codec.decodeSync(link(modules, loader).default)(new TextEncoder().encode(text))
    expect([value.plain, value.joined, globalThis.ran]).toEqual([text, text, undefined])
    expect(modules[0].code).not.toMatch(/^ *\/?\*.*@ts-/m)
  }
})
