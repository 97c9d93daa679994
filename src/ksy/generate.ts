import { checkFormats } from "./check/Checker.js"
import { KsyError } from "./KsyError.js"
import { printFile } from "./print/file.js"
import { Plan } from "./print/Plan.js"
import { findScoped } from "./print/scoped.js"
import { loadFormats } from "./read/load.js"

/**
 * The options of `generate`.
 *
 * @example
 * ```ts
 * import { generate, type GenerateOptions } from "effect-bitcodec/ksy"
 *
 * const options: GenerateOptions = { path: "formats/a.ksy", read: (path) => `meta: { id: ${path.at(-5)} }` }
 * generate("meta: { id: a, imports: [b] }", options).modules.map(({ id }) => id) // => ["a", "b"]
 * ```
 */
export interface GenerateOptions {
  /** Names the file in messages. Relative imports count from it. */
  readonly path?: string | undefined
  /** The folders in which absolute imports are looked for. */
  readonly importPaths?: ReadonlyArray<string> | undefined
  /** Gives an imported file, or `undefined` if there is none. Every path ends in `.ksy`. */
  readonly read?: ((path: string) => string | Uint8Array | undefined) | undefined
  readonly language?: "typescript" | "javascript" | undefined
  /** Changes what the modules import, such as `"effect-bitcodec"` or `"./other.js"`. */
  readonly resolve?: ((specifier: string) => string) | undefined
}

/**
 * What `generate` gives.
 *
 * @example
 * ```ts
 * import { generate, type Generated } from "effect-bitcodec/ksy"
 *
 * const { warnings }: Generated = generate("{ meta: { id: a }, seq: [{ type: strz, encoding: Klingon }] }")
 * warnings.length // => 1
 * ```
 */
export interface Generated {
  /** The format's own module, and then one for each file that it imports. They import each other as `./<id>.js`. */
  readonly modules: ReadonlyArray<{ readonly id: string; readonly path: string; readonly code: string }>
  /** One line for each part that cannot be read or written as it stands. */
  readonly warnings: ReadonlyArray<string>
}

/**
 * Turns a Kaitai Struct format into modules that export its codecs. It throws a `KsyError` for a mistake.
 *
 * @example
 * ```ts
 * import { generate } from "effect-bitcodec/ksy"
 *
 * const [{ code }] = generate("{ meta: { id: dot }, seq: [{ id: pos_x, type: u1 }] }").modules
 * code.includes("posX: number") // => true
 * ```
 */
export const generate = (source: string | Uint8Array, options?: GenerateOptions): Generated => {
  const file = options?.path ?? "format.ksy"
  const files = { importPaths: options?.importPaths ?? [], read: options?.read ?? (() => undefined) }
  const target = { typed: options?.language !== "javascript", resolve: options?.resolve ?? ((name: string) => name) }
  try {
    const formats = loadFormats(source, file, files)
    const { types, warnings } = checkFormats(formats)
    const plan = new Plan(types)
    findScoped(plan)
    const modules = formats.map((format) => ({
      id: format.root.id,
      path: format.file,
      code: printFile(plan, format, target)
    }))
    return { modules, warnings }
  } catch (thrown) {
    // Chains of thousands of types are within every limit, but not within the call stack.
    if (!(thrown instanceof RangeError && thrown.message.includes("call stack"))) throw thrown
    throw new KsyError({ file, line: 1, column: 1 }, "the format is nested too deeply for the call stack")
  }
}
