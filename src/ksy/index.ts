export { generate, type Generated, type GenerateOptions } from "./generate.js"
export { KsyError } from "./KsyError.js"
