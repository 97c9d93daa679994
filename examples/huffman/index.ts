// A text, compressed with a Huffman table of its own that travels in front of it.
import * as Codec from "effect-bitcodec"

const Compressed = Codec.struct({
  lengths: Codec.array(Codec.sequence([Codec.uint(8), Codec.ranged(1, 16)]), Codec.ranged(0, 256))
}).pipe(Codec.extend(({ lengths }) => ({ bytes: Codec.typedArray(Uint8Array, Codec.vlc(lengths), Codec.varint) })))

const Text = Codec.string()

export const compress = (text: string): Uint8Array => {
  const bytes = Codec.encodeSync(Text)(text)
  const counts = new Map<number, number>()
  for (const byte of bytes) counts.set(byte, (counts.get(byte) ?? 0) + 1)
  const table = Codec.huffmanTable([...counts], { maxLength: 16 })
  return Codec.encodeSync(Compressed)({ lengths: table.map(([byte, bits]) => [byte, bits.length]), bytes })
}

export const decompress = (compressed: Uint8Array): string =>
  Codec.decodeSync(Text)(Codec.decodeSync(Compressed)(compressed).bytes)
