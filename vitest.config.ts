import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"
import tsconfig from "./tsconfig.json" with { type: "json" }

// Vitest needs this to print a failure, and Node 20 does not have it.
Map.groupBy ??= (items, keyOf) =>
  [...items].reduce(
    (groups, item, k) => groups.set(keyOf(item, k), [...(groups.get(keyOf(item, k)) ?? []), item]),
    new Map()
  )

export default defineConfig({
  resolve: {
    alias: Object.entries(tsconfig.compilerOptions.paths).map(([name, [path]]) => ({
      find: new RegExp(`^${name}$`),
      replacement: fileURLToPath(new URL(path, import.meta.url))
    }))
  },
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/slow/**"],
    globalSetup: "test/support/setup.ts",
    // By default one core is left idle, which on two is half of them.
    maxWorkers: "100%",
    testTimeout: 180_000,
    hookTimeout: 180_000
  }
})
