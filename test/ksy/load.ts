import * as Codec from "effect-bitcodec"
import { generate } from "effect-bitcodec/ksy"
import * as Ksy from "effect-bitcodec/ksy/runtime"
import { transformSync } from "esbuild"
import { existsSync, readFileSync } from "node:fs"

export const fromDisk = (path) => (existsSync(path) ? readFileSync(path) : undefined)

/** Runs generated modules in memory, and gives the exports of the first. */
export const link = (modules, loader = "js") => {
  const loaded = new Map([
    ["effect-bitcodec", { exports: Codec }],
    ["effect-bitcodec/ksy/runtime", { exports: Ksy }]
  ])
  const require = (name) => {
    if (!loaded.has(name)) {
      const { code } = transformSync(modules.find(({ id }) => name === `./${id}.js`).code, { loader, format: "cjs" })
      loaded.set(name, { exports: {} })
      new Function("module", "require", code)(loaded.get(name), require)
    }
    return loaded.get(name).exports
  }
  return require(`./${modules[0].id}.js`)
}

export const exportsOf = (source, options = {}) =>
  link(generate(source, { read: fromDisk, language: "javascript", ...options }).modules)

export const codecOfFile = (path, importPaths = []) => exportsOf(readFileSync(path), { path, importPaths }).default

export const isLazy = (value) => typeof value?.get === "function"

export const forced = (value) => (isLazy(value) ? value.get() : value)

/** A value as plain data, with its instances worked out down to `depth` of them. One that fails is "fails". */
export const plain = (value, depth = 6) => {
  if (isLazy(value)) {
    if (depth === 0) return "…"
    try {
      return plain(value.get(), depth - 1)
    } catch (error) {
      if (error instanceof Codec.DecodeError) return "fails"
      throw error
    }
  }
  if (typeof value !== "object" || value instanceof Uint8Array) return value
  if (Array.isArray(value)) return value.map((item) => plain(item, depth))
  if ("eof" in value && "start" in value) return { size: value.size }
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, plain(member, depth)]))
}
