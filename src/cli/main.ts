import { createRequire } from "node:module"
import { parseArgs } from "node:util"
import { printable } from "../internal/failure/show.js"
import { commands as general, type Flags, UsageError } from "./commands.js"
import { compileCommand } from "./compile/command.js"
import { AdvisedError } from "./errors.js"
import { copyCommand } from "./gallery/copy.js"
import { formatsCommand } from "./gallery/formats.js"
import { inspectCommand } from "./inspect.js"
import { writeOutput } from "./io.js"
import { importCommand } from "./ksyImport.js"

const commands: typeof general = {
  inspect: inspectCommand,
  ...general,
  formats: formatsCommand,
  copy: copyCommand,
  compile: compileCommand,
  import: importCommand
}

const help = `Usage:
  bitcodec inspect FILE                 show which bits became which field, in a format that it recognises
  bitcodec inspect MODULE#EXPORT FILE   the same, with a codec of your choice
  bitcodec decode [MODULE#EXPORT] FILE  decode FILE to JSON
  bitcodec encode MODULE#EXPORT FILE    encode the JSON in FILE
  bitcodec formats                      list the formats that come with it
  bitcodec copy FORMAT… -o DIR          copy their TypeScript, to change as you like
  bitcodec compile MODULE… -o FILE      write a module that runs their codecs at full speed without eval
  bitcodec import FILE.ksy… -o DIR      write a TypeScript module for each Kaitai Struct format
  bitcodec vlcgen IN.vlcdef [OUT.ts]    generate TypeScript for a prefix code (also: vlcgen IN OUT)

MODULE is a JavaScript or TypeScript file that exports the codec, or a .ksy file.
The name of a format, such as zip, may stand for MODULE#EXPORT. A FILE of - is standard input.

Options:
  -o, --output OUT         write to OUT in place of standard output
  --html OUT               inspect: write a page in place of the text
  --watch                  inspect: serve the page, and update it when the module or FILE changes
  --port N                 inspect --watch: the port on 127.0.0.1 (any free one)
  --max-items N|all        inspect: how many items of an array to show (8)
  --trailing reject|ignore inspect, decode: what to do with bytes left over (reject)
  --limit NAME=N|none      inspect, decode: change a limit, such as maxTunnelBytes; may be repeated
  --force                  copy: replace files that differ
  --check                  compile: write nothing, and fail if FILE is out of date
  -I, --import-path DIR    import: where absolute imports are found (also $KSPATH)
  --reader-import MODULE   vlcgen: import the reader's type from MODULE
  --writer-import MODULE   vlcgen: import the writer's type from MODULE
  -h, --help               show this text
  -v, --version            show the version

Exit codes: 0 for success, 1 for bad data or a file that cannot be used, 2 for a wrong command line.
`

const parseCommandLine = (args: Array<string>): { readonly positionals: Array<string>; readonly values: Flags } => {
  const text = { type: "string" } as const
  const options = {
    ...Object.fromEntries(Object.values(commands).flatMap(({ flags }) => flags.map((flag) => [flag, text]))),
    output: { ...text, short: "o" },
    "import-path": { ...text, short: "I", multiple: true },
    limit: { ...text, multiple: true },
    check: { type: "boolean" },
    force: { type: "boolean" },
    watch: { type: "boolean" },
    help: { type: "boolean", short: "h" },
    version: { type: "boolean", short: "v" }
  } as const
  try {
    const { positionals, values } = parseArgs({ args, options, allowPositionals: true })
    return { positionals, values: values as Flags }
  } catch (error) {
    throw new UsageError((error as Error).message.split(/\.\s/)[0])
  }
}

const run = async (args: Array<string>): Promise<void> => {
  const { positionals, values } = parseCommandLine(args)
  if (values["help"]) return writeOutput("-", help)
  if (values["version"])
    return writeOutput("-", `${createRequire(import.meta.url)("effect-bitcodec/package.json").version}\n`)
  const [name, ...rest] = positionals
  if (name === undefined || !Object.hasOwn(commands, name)) {
    throw new UsageError(
      `${name === undefined ? "no command" : `unknown command "${name}"`}: use ${Object.keys(commands).join(", ")}`
    )
  }
  const command = commands[name]
  const least = command.arguments.filter((argument) => !argument.startsWith("[")).length
  const most = command.arguments.at(-1)?.endsWith("…") ? Infinity : command.arguments.length
  if (rest.length < least || rest.length > most)
    throw new UsageError(`${name} takes ${command.arguments.join(" ") || "no arguments"}`)
  const stray = Object.keys(values).find((flag) => !command.flags.includes(flag))
  if (stray !== undefined) throw new UsageError(`${name} has no option --${stray}`)
  return command.run(rest, values)
}

export const main = async (program: string, args: Array<string>): Promise<void> => {
  try {
    await run(args)
  } catch (error) {
    const usage = error instanceof UsageError
    const message = (error instanceof Error ? error.message : String(error)).replace(/\s*\n\s*/g, " ")
    process.stderr.on("error", () => {})
    process.stderr.write(`${program}: ${printable(message)}${usage ? ` (see ${program} --help)` : ""}\n`)
    if (error instanceof AdvisedError) process.stderr.write(`${error.advice.join("\n")}\n`)
    process.exitCode = usage ? 2 : 1
  }
}
