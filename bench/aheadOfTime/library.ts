// The workloads and the library that they are made with. A bundle of this can be loaded twice.
export { decodeSync, encodeSync } from "effect-bitcodec"
export { workloads } from "../workloads/all.js"
