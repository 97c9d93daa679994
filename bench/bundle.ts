import { buildSync } from "esbuild"
import { gzipSync } from "node:zlib"

/** The minified bundle of a program that uses `struct`, `uint` and the sync runners, without `effect`. */
export const smallBundle = (resolveDir: string): { readonly code: string; readonly gzipped: number } => {
  const contents = `import * as C from "effect-bitcodec"
    const codec = C.struct({ a: C.uint(8) })
    console.log(C.decodeSync(codec)(C.encodeSync(codec)({ a: 1 })))`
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
