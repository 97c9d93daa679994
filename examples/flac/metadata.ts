// RFC 9639, section 8.
import * as Codec from "effect-bitcodec"

const { array, bigUint, bytes, string, struct, uint } = Codec
const ascii = { encoding: "ascii" } as const

const StreamInfo = struct({
  minBlockSize: uint(16),
  maxBlockSize: uint(16),
  minFrameSize: uint(24),
  maxFrameSize: uint(24),
  sampleRate: uint(20),
  channels: Codec.ranged(1, 8),
  bitDepth: Codec.ranged(1, 32),
  totalSamples: uint(36),
  md5: bytes(16)
})
export type StreamInfo = typeof StreamInfo.Type

const SeekTable = struct({ points: array(struct({ sample: bigUint(64), offset: bigUint(64), samples: uint(16) })) })

const VorbisComment = Codec.lsbFirst(struct({ vendor: string(uint(32)), fields: array(string(uint(32)), uint(32)) }))

const CueTrack = struct({
  offset: bigUint(64),
  number: uint(8),
  isrc: string(12, ascii),
  isData: Codec.bool,
  preEmphasis: Codec.bool,
  reserved: Codec.padding(6 + 13 * 8),
  indexPoints: array(struct({ offset: bigUint(64), number: uint(8), reserved: Codec.padding(24) }), uint(8))
})

const CueSheet = struct({
  catalogNumber: string(128, ascii),
  leadInSamples: bigUint(64),
  isCompactDisc: Codec.bool,
  reserved: Codec.padding(7 + 258 * 8),
  tracks: array(CueTrack, uint(8))
})

const Picture = struct({
  pictureType: uint(32),
  mediaType: string(uint(32), ascii),
  description: string(uint(32)),
  width: uint(32),
  height: uint(32),
  colorDepth: uint(32),
  colorCount: uint(32),
  data: bytes(uint(32))
})

const sized = <A>(content: Codec.Codec<A>): Codec.Codec<A> => Codec.lengthPrefixed(uint(24), content)

const Type = Codec.refine(uint(7), (type) => type !== 127, "block type 127 is forbidden")
const asBytes = { fallback: sized(struct({ data: bytes() })) }

const Known = Codec.union(
  Type,
  {
    StreamInfo: [0, sized(StreamInfo)],
    Padding: [1, sized(struct({ data: bytes() }))],
    Application: [2, sized(struct({ id: uint(32), data: bytes() }))],
    SeekTable: [3, sized(SeekTable)],
    VorbisComment: [4, sized(VorbisComment)],
    CueSheet: [5, sized(CueSheet)],
    Picture: [6, sized(Picture)]
  },
  asBytes
)

// A block that does not follow the specification, such as comments that are not UTF-8, stays as bytes.
const Block = struct({ last: Codec.bool, content: Codec.oneOf([Known, Codec.union(Type, {}, asBytes)]) })

export const Metadata = Codec.arrayUntil(Block, ({ last }) => last).pipe(
  Codec.refine(([first]) => first.content._tag === "StreamInfo", "the first metadata block is not the stream info")
)

export const streamInfoOf = ([{ content }]: typeof Metadata.Type): StreamInfo => {
  if (content._tag !== "StreamInfo") throw new TypeError("the first metadata block is not the stream info")
  return content
}
