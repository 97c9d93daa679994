// Today's library, in the shape that `importFrom` gives the released one.
export * as C from "effect-bitcodec"
export * as Arbitraries from "effect-bitcodec/arbitrary"
export * as Inspect from "effect-bitcodec/inspect"
export * as Sources from "effect-bitcodec/source"
export * as Streams from "effect-bitcodec/stream"
