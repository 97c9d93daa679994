import * as Codec from "effect-bitcodec"

/** The length that a packet had on the wire. It is `undefined` where all of it was captured, and then follows an edit. */
export const originalLength = (u32: Codec.Codec<number>, capturedLength: Codec.Ref<number>) =>
  Codec.oneOf([Codec.constant(u32, capturedLength), u32])
