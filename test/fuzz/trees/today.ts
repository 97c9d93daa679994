// Today's library, in the shape that versions.ts gives a release.
export * as C from "effect-bitcodec"
export * as Arbitraries from "effect-bitcodec/arbitrary"
export * as Inspect from "effect-bitcodec/inspect"
export * as Sources from "effect-bitcodec/source"
export * as Streams from "effect-bitcodec/stream"
