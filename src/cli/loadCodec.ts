import { type Codec, isCodec } from "../Codec.js"
import { findFormat, importFormat } from "./gallery/gallery.js"
import { type Exports, kindOfModule, loadModule } from "./loadModule.js"

/** `MODULE#EXPORT` in its two parts. Without `#EXPORT` it is the default export. */
export const splitReference = (reference: string): [name: string, exportName: string] => {
  const split = reference.lastIndexOf("#")
  return split <= 0 ? [reference, "default"] : [reference.slice(0, split), reference.slice(split + 1)]
}

// A CommonJS module has its exports under `default`.
const flattened = (loaded: Exports): Exports =>
  isCodec(loaded["default"]) ? loaded : { ...loaded, ...(loaded["default"] as object) }

const exportsOf = async (name: string, exportName: string): Promise<Exports> => {
  const format = await findFormat(name)
  const kind = kindOfModule(name)
  if (format === undefined && kind === undefined && /^\w+$/.test(name))
    throw new Error(`cannot find the module ${name}, and "bitcodec formats" lists no such format`)
  if (format === undefined || kind === "file") return flattened(await loadModule(name))
  // Many projects have the package "tar" without knowing it, so a package wins only if it has the codec.
  const installed = kind === "package" ? flattened(await loadModule(name)) : {}
  return isCodec(installed[exportName]) ? installed : importFormat(format)
}

/** The codec that `MODULE#EXPORT` or the name of a format stands for. */
export const loadCodec = async (reference: string): Promise<Codec<unknown>> => {
  const [name, exportName] = splitReference(reference)
  const exports = await exportsOf(name, exportName)
  const codec = exports[exportName]
  if (isCodec(codec)) return codec
  const codecs = Object.keys(exports).filter((key) => isCodec(exports[key]))
  const problem =
    exportName in exports ? `${exportName} in ${name} is not a codec` : `${name} has no export ${exportName}`
  throw new Error(`${problem}. ${codecs.length === 0 ? "It exports no codecs" : `Its codecs are ${codecs.join(", ")}`}`)
}
