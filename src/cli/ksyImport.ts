import type { Command } from "./commands.js"

export const importCommand: Command = {
  arguments: ["FILE.ksy…"],
  flags: ["output", "import-path"],
  run: () => Promise.reject(new Error("import is not available in this build"))
}
