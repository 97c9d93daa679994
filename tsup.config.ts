import { defineConfig } from "tsup"

export default defineConfig({
  entry: [
    "src/index.ts",
    "src/integrations/{stream,schema,arbitrary}.ts",
    "src/{inspect,vlcdef,source,ksy,ksy/runtime}/index.ts",
    "src/cli/{bitcodec,vlcgen}.ts"
  ],
  format: "esm",
  target: "es2022",
  // All entry points must share one copy of each class.
  splitting: true,
  // tsup's declaration step fails with TypeScript 7, so tsc emits them.
  dts: false,
  clean: true,
  silent: true
})
