export { type Definition, VlcdefError } from "./definition.js"
export { generate } from "./generate.js"
export { parse, toCodec } from "./parse.js"
