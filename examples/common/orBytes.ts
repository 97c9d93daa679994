import * as Codec from "effect-bitcodec"

/** The rest of the region as `codec`, or as plain bytes if it is anything else. */
export const orBytes = <A>(codec: Codec.Codec<A>): Codec.Codec<A | Uint8Array> =>
  Codec.oneOf([Codec.sized("rest", codec), Codec.bytes()])
