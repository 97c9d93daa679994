import { readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { parse, type ScalarTag, type Tags } from "yaml"

const require = createRequire(import.meta.url)

/** YAML 1.1 as Kaitai reads it: `y` and `n` are names, and dates are text. */
const customTags = (tags: Tags): Tags =>
  (tags as Array<ScalarTag>)
    .filter(({ tag }) => !tag.endsWith("timestamp"))
    .map((one) => (one.tag.endsWith("bool") ? { ...one, test: one.identify!(true) ? /^true$/ : /^false$/ } : one))

/** Has kaitai-struct-compiler compile a format, and gives a function that reads bytes with its JavaScript. */
export const peerOf = async (path: string, gallery: string): Promise<(bytes: Uint8Array) => object> => {
  const read = (file: string): unknown => parse(readFileSync(file, "utf8"), { version: "1.1", customTags })
  const importYaml = async (name: string, mode: string): Promise<unknown> =>
    read(join(mode === "abs" ? gallery : dirname(path), `${name}.ksy`))
  const format = read(path) as { meta: { id: string } }
  const files: Record<string, string> = await require("kaitai-struct-compiler").compile(
    "javascript",
    format,
    { importYaml },
    false
  )
  const loaded = new Map<string, Record<string, new (stream: unknown) => object>>()
  const load = (name: string): Record<string, new (stream: unknown) => object> => {
    if (!name.startsWith("./")) return require(name)
    if (!loaded.has(name)) {
      const exports = loaded.set(name, {}).get(name)
      new Function("module", "exports", "require", files[`${name.slice(2)}.js`])({ exports }, exports, load)
    }
    return loaded.get(name)!
  }
  const name = format.meta.id.replace(/(?:^|_)(.)/g, (_, first: string) => first.toUpperCase())
  const Root = load(`./${name}`)[name]
  const { KaitaiStream } = require("kaitai-struct")
  return (bytes) =>
    new Root(
      new KaitaiStream(bytes.byteLength === bytes.buffer.byteLength ? bytes.buffer : new Uint8Array(bytes).buffer)
    )
}
