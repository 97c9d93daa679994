export { KsyError } from "./KsyError.js"
