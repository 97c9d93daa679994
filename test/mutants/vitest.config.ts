// For the copy that holds a fault. Its tests run in the order of the command line.
import { BaseSequencer } from "vitest/node"
import config from "../../vitest.config.ts"

const rank = ({ moduleId }) =>
  process.argv.findIndex((filter) => filter.startsWith("test/") && moduleId.includes(filter))

class AsGiven extends BaseSequencer {
  async sort(files) {
    return files.toSorted((a, b) => rank(a) - rank(b))
  }
}

export default {
  ...config,
  root: process.cwd(),
  // Not in node_modules, which is the checkout's.
  cacheDir: ".cache",
  test: {
    ...config.test,
    // These tests need no packed library.
    globalSetup: [],
    // Slow, and about other code.
    exclude: ["**/charsets.test.ts", "**/streamMemory.test.ts"],
    isolate: false,
    // A thread ends with its process, also where a fault makes it hang.
    pool: "threads",
    maxWorkers: 1,
    bail: 1,
    fsModuleCache: true,
    fsModuleCachePath: ".cache/modules",
    sequence: { sequencer: AsGiven }
  }
}
