import { type Codec, isCodec } from "../Codec.js"
import { type Exports, loadModule } from "./loadModule.js"

/** The codec that `MODULE#EXPORT` names. Without `#EXPORT` it is the default export. */
export const loadCodec = async (reference: string): Promise<Codec<unknown>> => {
  const split = reference.lastIndexOf("#")
  const [name, exportName] =
    split <= 0 ? [reference, "default"] : [reference.slice(0, split), reference.slice(split + 1)]
  const loaded = await loadModule(name)
  // A CommonJS module has its exports under `default`.
  const exports: Exports = isCodec(loaded["default"]) ? loaded : { ...loaded, ...(loaded["default"] as object) }
  const codec = exports[exportName]
  if (isCodec(codec)) return codec
  const codecs = Object.keys(exports).filter((key) => isCodec(exports[key]))
  const problem =
    exportName in exports ? `${exportName} in ${name} is not a codec` : `${name} has no export ${exportName}`
  throw new Error(`${problem}. ${codecs.length === 0 ? "It exports no codecs" : `Its codecs are ${codecs.join(", ")}`}`)
}
