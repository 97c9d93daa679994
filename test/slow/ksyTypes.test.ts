import { expect, it } from "@effect/vitest"
import { generate } from "effect-bitcodec/ksy"
import { readdirSync, readFileSync } from "node:fs"
import { cases, format } from "../ksy/cases.js"
import { checkFormat, mutated, randomFrom } from "../ksy/fuzz.js"
import { fromDisk } from "../ksy/load.js"
import { hex, shared } from "../support/check.js"
import { folderWith, typeErrors } from "../support/project.js"

const corpus = `${shared}/corpus/kaitai`
const importPaths = [`${corpus}/tests/formats/ks_path`, `${corpus}/gallery`]
const formatsIn = (folder) =>
  readdirSync(`${corpus}/${folder}`, { recursive: true })
    .filter((file) => file.endsWith(".ksy"))
    .map((file) => `${corpus}/${folder}/${file}`)

/** What `tsc` says about the modules of some imports. */
const errorsIn = (imports) => {
  const files = imports.flatMap((modules, k) => modules.map(({ id, code }) => [`${k}/${id}.ts`, code]))
  return typeErrors(folderWith(Object.fromEntries(files)), { noUnusedLocals: true, verbatimModuleSyntax: true })
}

it("the project's own formats type-check", () =>
  expect(errorsIn(cases.map(([, body]) => generate(format(body)).modules))).toBe(""))

it("a value instance is readonly, and optional to encode", () => {
  const [{ code }] = generate(
    format(`seq: [{ id: raw, type: u1 }, { id: items, type: item(raw), repeat: eos }]
instances: { low: { value: raw & 15 }, size: { value: _io.size } }
types: { item: { params: [{ id: kind, type: u1 }], seq: [{ id: n, type: u1 }], instances: { twice: { value: n * 2 } } } }`)
  ).modules
  const use = `
const value = Codec.decodeSync(Sample)(Codec.encodeSync(Sample)({ raw: 1, items: [{ n: 2 }] }))
export const sum: number = value.low + value.size.get() + value.items[0].twice
// @ts-expect-error
value.low = 1
// @ts-expect-error
Codec.encodeSync(Sample)({ items: [] })`
  expect(errorsIn([[{ id: "sample", code: code + use }]])).toBe("")
})

it.skipIf(!shared).each(["gallery", "tests/formats"])("every format in %s imports, loads and type-checks", (folder) => {
  const zeros = new Uint8Array(600)
  const imports = formatsIn(folder).map((path) =>
    checkFormat(readFileSync(path), [zeros], { path, importPaths, read: fromDisk })
  )
  expect(imports.length).toBeGreaterThanOrEqual(120)
  expect(imports).not.toContain(undefined)
  expect(errorsIn(imports)).toBe("")
})

it.skipIf(!shared)("a damaged format of the suite is refused in one line, or it works", () => {
  const random = randomFrom(3)
  const inputs = [hex("02000000 01020300 0102".repeat(8)), Uint8Array.from({ length: 64 }, () => random(4))]
  for (const path of formatsIn("tests/formats")) {
    for (let k = 0; k < 20; k++) {
      const source = mutated(readFileSync(path, "utf8"), random)
      expect(() => checkFormat(source, inputs, { path, importPaths, read: fromDisk }), source).not.toThrow()
    }
  }
})
