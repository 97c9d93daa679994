// Today's library, in the shape that `importReleased` gives the released one.
export * as C from "effect-bitcodec"
export * as Inspect from "effect-bitcodec/inspect"
export * as Streams from "effect-bitcodec/stream"
