import { realpath } from "node:fs/promises"
import type { Node } from "../../internal/tree/Node.js"
import { type Command, UsageError } from "../commands.js"
import { isStandardOutput, readInput, writeOutput } from "../io.js"
import { loadModule } from "../loadModule.js"
import { codecsIn } from "./codecsIn.js"
import { printModule } from "./print.js"
import { sourcesOf } from "./sources.js"

const placeOf = (path: string): Promise<string | undefined> => realpath(path).catch(() => undefined)

const codecsOf = async (modules: ReadonlyArray<string>): Promise<Array<Node>> => {
  const all: Array<Node> = []
  for (const name of modules) {
    const codecs = codecsIn(await loadModule(name))
    if (codecs.length === 0) throw new Error(`${name} exports no codecs`)
    all.push(...codecs)
  }
  return all
}

export const compileCommand: Command = {
  arguments: ["MODULE…"],
  flags: ["output", "check"],
  run: async (modules, { output, check }) => {
    if (isStandardOutput(output)) throw new UsageError("compile needs -o FILE")
    const [existing, ...inputs] = await Promise.all([output, ...modules].map(placeOf))
    if (existing !== undefined && inputs.includes(existing)) throw new UsageError("the output would replace a module")
    const code = printModule(sourcesOf(await codecsOf(modules)))
    if (check === undefined) return writeOutput(output, code)
    // Git may have changed the ends of the lines.
    const present = new TextDecoder().decode(await readInput(output)).replaceAll("\r\n", "\n")
    if (present !== code) throw new Error(`${output} is out of date: run this command without --check`)
  }
}
