import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { generate, KsyError } from "effect-bitcodec/ksy"
import * as Ksy from "effect-bitcodec/ksy/runtime"
import { readdirSync, readFileSync } from "node:fs"
import { parse } from "yaml"
import { engines, shared } from "../support/check.js"
import { valueOf } from "./kst.js"
import { codecOfFile, fromDisk } from "./load.js"

const folder = `${shared}/corpus/kaitai/tests`
const importPaths = [`${folder}/formats/ks_path`, `${shared}/corpus/kaitai/gallery`]
const filesIn = (name) => (shared ? readdirSync(`${folder}/${name}`) : [])

/** The cases that do not pass, each with its reason. */
const failing = {
  debug_array_user_eof_exception: "it expects the part of a value that was read before a failure"
}

/** The cases whose values cannot be written. */
const unwritable = {}

const shifted = (by) => ({
  decode: (bytes) => bytes.map((byte) => byte + by),
  encode: (bytes) => bytes.map((byte) => byte - by)
})
const underscored = { decode: (bytes) => Uint8Array.of(0x5f, ...bytes, 0x5f), encode: (bytes) => bytes.slice(1, -1) }
Ksy.defineProcess("my_custom_fx", (key, flag) => shifted(flag ? key : -key))
Ksy.defineProcess("nested.deeply.custom_fx", () => underscored)
Ksy.defineProcess("custom_fx_no_args", () => underscored)

const reasonFor = (exception) => (/EndOfStream/.test(exception.type ?? exception) ? "UnexpectedEnd" : "InvalidValue")

const checkCase = ({ asserts, exception }, decode) => {
  const failure = (read) => {
    try {
      return read()
    } catch (error) {
      return error.reason?._tag ?? error
    }
  }
  if (exception !== undefined) return expect(failure(decode)).toBe(reasonFor(exception))
  const value = decode()
  for (const { actual, expected, exception: thrown } of asserts || []) {
    if (thrown !== undefined) {
      expect(failure(() => valueOf(actual, value))).toBe(reasonFor(thrown))
      continue
    }
    const [found, wanted] = [valueOf(actual, value), valueOf(expected, value)]
    if (typeof wanted === "number") expect(Number(found), actual).toBeCloseTo(wanted, 6)
    else expect(found, actual).toStrictEqual(wanted)
  }
}

describe.skipIf(!shared)("Kaitai's suite", () => {
  const cases = filesIn("spec").map((file) =>
    parse(readFileSync(`${folder}/spec/${file}`, "utf8"), { schema: "failsafe" })
  )

  it("has the cases that are listed as failing", () =>
    expect(cases.map(({ id }) => id)).toEqual(expect.arrayContaining(Object.keys({ ...failing, ...unwritable }))))

  for (const spec of cases) {
    it(`${spec.id} ${spec.id in failing ? `fails, as ${failing[spec.id]}` : "passes"}`, () => {
      const bytes = new Uint8Array(readFileSync(`${folder}/data/${spec.data}`))
      const codec = codecOfFile(`${folder}/formats/${spec.id}.ksy`, importPaths)
      for (const options of engines) {
        const decode = Codec.decodeSync(codec, options)
        const check = () => checkCase(spec, () => decode(bytes))
        if (spec.id in failing) expect(check).toThrow()
        else check()
        if (spec.id in failing || spec.exception !== undefined) continue
        const written = Codec.encodeResult(codec, options)(decode(bytes))
        expect(written.failure?.message).toEqual(unwritable[spec.id] && expect.stringContaining(unwritable[spec.id]))
        if (spec.id in unwritable) continue
        expect(written.success).toEqual(bytes)
      }
    })
  }
})

/** Where the importer and the messages in the files disagree. */
const otherwise = {
  attr_bad_to_string: "to-string is ignored",
  meta_low_ks_version: "0.10 is read as it is written, and not as 0.1",
  expr_sizeof_value_dynamic3: "the file gives no message, but its size is not fixed"
}

describe.skipIf(!shared)("Kaitai's invalid formats", () => {
  for (const file of filesIn("invalid")) {
    const path = `${folder}/invalid/${file}`
    const source = readFileSync(path, "utf8")
    const isRefused = /^#\s+error:/m.test(source) !== file.replace(".ksy", "") in otherwise
    it(`${file} is ${isRefused ? "refused in one line" : "imported"}`, () => {
      const run = () => generate(source, { path, importPaths, read: fromDisk })
      if (!isRefused) return expect(run().modules[0].code).toContain("export default")
      expect(run).toThrow(KsyError)
      expect(run).toThrow(/^\S+\.ksy:\d+:\d+: [^\n]+$/)
    })
  }
})
