// The font's header, which holds the checksum of the whole file.
import * as Codec from "effect-bitcodec"

const { constant, struct } = Codec

const [u16, i16, u32] = [Codec.uint(16), Codec.int(16), Codec.uint(32)]

export const head = (adjustment: Codec.Codec<void>) =>
  struct({
    version: constant(u32, 0x10000),
    revision: u32,
    adjustment,
    signature: constant(u32, 0x5f0f3cf5),
    flags: u16,
    unitsPerEm: u16,
    created: Codec.bigInt(64),
    modified: Codec.bigInt(64),
    box: struct({ xMin: i16, yMin: i16, xMax: i16, yMax: i16 }),
    style: u16,
    smallestSize: u16,
    direction: i16,
    locaFormat: Codec.enumeration(i16, { short: 0, long: 1 }),
    glyphFormat: constant(i16, 0)
  })
