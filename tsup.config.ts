import { defineConfig } from "tsup"

/**
 * Members that a bundler cannot shorten, so the build does. None may be named in generated source, or be used by a node,
 * which may come from another copy of the library.
 */
export const shortened: ReadonlyArray<string> = `
  advanceRun boundsCheck fieldStart isOnBoundary localCount ownFunction preamble usesCursor constants lines names nodes
  exit leave here outside positionOf members loads statements usedBytes pieces runBits
  fits grow bringBack
  bitsToKeep wideBits fromRaw toRaw rejectRaw rejectValue inline`
  .trim()
  .split(/\s+/)

export default defineConfig({
  entry: [
    "src/index.ts",
    "src/integrations/{stream,schema,arbitrary}.ts",
    "src/{inspect,vlcdef,source,ksy,ksy/runtime}/index.ts",
    "src/cli/{bitcodec,vlcgen,watch/child,watch/hooks}.ts"
  ],
  format: "esm",
  target: "es2022",
  // All entry points must share one copy of each class.
  splitting: true,
  // tsup's declaration step fails with TypeScript 7, so tsc emits them.
  dts: false,
  esbuildOptions: (options) => void (options.mangleProps = new RegExp(`^(${shortened.join("|")})$`)),
  clean: true,
  silent: true
})
