// Ogg pages, from RFC 3533, and the identification header of Vorbis I.
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import { Id3v2 } from "../flac/id3.js"

const { bool, constant, int, struct, uint } = Codec

const page = (checksum: Codec.Codec<void>) =>
  struct({
    capturePattern: Codec.magic("OggS"),
    version: constant(uint(8), 0),
    continued: bool,
    first: bool,
    last: bool,
    unused: constant(uint(5), 0),
    granulePosition: Codec.bigInt(64),
    serialNumber: uint(32),
    sequenceNumber: uint(32),
    checksum,
    /** The sizes of the segments. One below 255 ends a packet. */
    lacing: Codec.array(uint(8), uint(8))
  }).pipe(
    Codec.extend(({ lacing }) => ({
      data: Codec.bytes(Codec.compute([lacing], (sizes) => sizes.reduce((sum, size) => sum + size, 0)))
    }))
  )

export const Page = Codec.lsbFirst(
  Codec.checksummed(page, { sum: uint(32), algorithm: Codec.crc({ width: 32, polynomial: 0x04c11db7 }) })
)
export type Page = typeof Page.Type

const NoMorePages = Codec.constant(
  Codec.peek(Codec.bytes(), (rest) =>
    rest.some((_, k) => [0x4f, 0x67, 0x67, 0x53].every((byte, j) => rest[k + j] === byte))
  ),
  false
)

/** Programs made for MP3 put an ID3 tag before the pages, and another after them, which stays as bytes. */
export const Ogg = Codec.array(
  Codec.oneOf([Page, Id3v2, struct({ isLast: NoMorePages, trailer: Codec.bytes() })])
).pipe(Codec.refine((items) => items.some((item) => "lacing" in item), "the file has no page"))

export const pages = CodecStream.decode(Page)

export interface Packet {
  readonly serialNumber: number
  readonly data: Uint8Array
}

/** Joins segments into packets, which may span pages. Each logical stream has its own. */
export const packets = <E, R>(source: Stream.Stream<Page, E, R>): Stream.Stream<Packet, E, R> =>
  Stream.mapAccum(
    source,
    () => new Map<number, Codec.BitWriter>(),
    (unfinished, { serialNumber, continued, lacing, data }) => {
      const found: Array<Packet> = []
      // A page that continues a packet whose start is missing has nothing to add it to.
      let packet = continued ? unfinished.get(serialNumber) : new Codec.BitWriter()
      let offset = 0
      for (const size of lacing) {
        packet?.writeBytes(data.subarray(offset, offset + size))
        offset += size
        if (size === 255) continue
        if (packet !== undefined) found.push({ serialNumber, data: packet.toBytes() })
        packet = new Codec.BitWriter()
      }
      if (packet === undefined || packet.length === 0) unfinished.delete(serialNumber)
      else unfinished.set(serialNumber, packet)
      return [unfinished, found]
    }
  )

const BlockSize = Codec.transform(uint(4), { decode: (exponent) => 2 ** exponent, encode: Math.log2 })

export const VorbisIdentification = Codec.lsbFirst(
  struct({
    packetType: constant(uint(8), 1),
    codec: Codec.magic("vorbis"),
    version: constant(uint(32), 0),
    channels: uint(8),
    sampleRate: uint(32),
    maximumBitrate: int(32),
    nominalBitrate: int(32),
    minimumBitrate: int(32),
    shortBlockSize: BlockSize,
    longBlockSize: BlockSize,
    framing: constant(bool, true)
  })
)
