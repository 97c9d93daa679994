import { defineConfig } from "vitest/config"
import config from "./vitest.config.ts"

// npm run test:slow: the suites that would take `npm test` over its three minutes.
export default defineConfig({
  ...config,
  test: {
    ...config.test,
    include: ["test/slow/**/*.test.ts"],
    exclude: [],
    passWithNoTests: true,
    testTimeout: 900_000
  }
})
