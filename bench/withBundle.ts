import { buildSync } from "esbuild"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"

/** Gives `use` the path of a program as one file in a folder of its own, which Node starts far sooner than TypeScript. */
export const withBundle = async <A>(entry: URL, use: (program: string) => A | Promise<A>): Promise<A> => {
  const folder = mkdtempSync(join(tmpdir(), "bitcodec-bench-"))
  try {
    const outfile = join(folder, "program.mjs")
    buildSync({
      entryPoints: [fileURLToPath(entry)],
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
      alias: { "effect-bitcodec": fileURLToPath(new URL("../src/index.ts", import.meta.url)) },
      // Some peers are CommonJS.
      banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url)' }
    })
    return await use(outfile)
  } finally {
    rmSync(folder, { recursive: true })
  }
}
