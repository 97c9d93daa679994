import { buildSync } from "esbuild"
import { gzipSync } from "node:zlib"

export interface Bundle {
  readonly code: string
  readonly gzipped: number
}

/** A program as a minified bundle, without `effect`. */
const bundleOf = (contents: string, resolveDir: string): Bundle => {
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir },
    bundle: true,
    minify: true,
    format: "esm",
    external: ["effect/*"],
    write: false
  }).outputFiles
  return { code: text, gzipped: gzipSync(text, { level: 9 }).length }
}

/** A program that uses `struct`, `uint` and the sync runners. */
export const smallBundle = (resolveDir: string): Bundle =>
  bundleOf(
    `import * as C from "effect-bitcodec"
    const codec = C.struct({ a: C.uint(8) })
    console.log(C.decodeSync(codec)(C.encodeSync(codec)({ a: 1 })))`,
    resolveDir
  )

/** A union of a string, an array and an `optional`, behind a length, with `parser` and `encodeSync`. */
export const protocolBundle = (resolveDir: string): Bundle =>
  bundleOf(
    `import * as C from "effect-bitcodec"
    import { parser } from "effect-bitcodec/stream"
    const codec = C.lengthPrefixed(C.uint(16), C.union(C.uint(8), {
      Say: [0, C.struct({ text: C.string(C.uint(8)) })],
      Move: [1, C.struct({ path: C.array(C.uint(16), C.uint(8)) })],
      Quit: [2, C.struct({ code: C.optional(C.uint(7), C.bool) })]
    }))
    console.log(parser(codec).feedSync(C.encodeSync(codec)({ _tag: "Say", text: "a" })))`,
    resolveDir
  )
