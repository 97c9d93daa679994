// gzip, from RFC 1952.
import * as Result from "effect/Result"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { compress } from "./compress.js"
import { Blocks } from "./deflate.js"
import { inflate } from "./inflate.js"

const Header = Codec.struct({
  id: Codec.magic([0x1f, 0x8b]),
  method: Codec.constant(Codec.uint(8), 8),
  isText: Codec.bool,
  hasCrc: Codec.bool,
  hasExtra: Codec.derived(Codec.bool),
  hasName: Codec.derived(Codec.bool),
  hasComment: Codec.derived(Codec.bool),
  reserved: Codec.constant(Codec.uint(3), 0),
  modified: Codec.uint(32),
  extraFlags: Codec.uint(8),
  system: Codec.uint(8)
}).pipe(
  Codec.extend(({ hasExtra, hasName, hasComment }) => ({
    extra: Codec.optional(Codec.bytes(Codec.uint(16)), hasExtra),
    name: Codec.optional(Codec.cstring({ encoding: "latin1" }), hasName),
    comment: Codec.optional(Codec.cstring({ encoding: "latin1" }), hasComment)
  }))
)

// The flag that announces the header's CRC lies inside what the CRC covers, so it is looked at first.
const HasCrc = Codec.peek(Codec.sequence([Codec.padding(25), Codec.bool]), ([flag]) => flag)
const CheckedHeader = Codec.checksummed(Header, {
  sum: Codec.uint(16),
  algorithm: (bytes) => Codec.crc32(bytes) & 0xffff,
  name: "crc"
})

const Data = Codec.transformOrFail(Blocks, { decode: inflate, encode: (data) => Result.succeed(compress(data)) })

const Member = Codec.struct({
  header: Codec.union(HasCrc, { Plain: [false, Header], Checked: [true, CheckedHeader] }),
  data: Codec.checksummed(Data, { sum: Codec.uint(32), algorithm: (_, data) => Codec.crc32(data), name: "crc" })
}).pipe(
  Codec.extend(({ data }) => ({
    size: Codec.constant(
      Codec.uint(32),
      Codec.compute([data], ({ length }) => length % 2 ** 32)
    ),
    // Tapes and some archivers fill their last block with zeros.
    zeros: Codec.upTo({ lookahead: 1, isMarker: (next) => next !== 0 }, Codec.bytes())
  }))
)

export const Gzip = Codec.lsbFirst(Codec.array(Member)).pipe(
  Codec.refine((members) => members.length > 0, "the file is empty")
)
export type Gzip = typeof Gzip.Type

/** The data of all members, joined. It throws a `DecodeError`. */
export const gunzip = (bytes: Uint8Array): Uint8Array => {
  const members = Codec.decodeSync(Gzip)(bytes)
  if (members.length === 1) return members[0].data
  const writer = new Codec.BitWriter()
  for (const { data } of members) writer.writeBytes(data)
  return writer.toBytes()
}

const UNKNOWN_SYSTEM = 255

export const gzip = (data: Uint8Array): Uint8Array => {
  const none = Option.none()
  const header = {
    isText: false,
    hasCrc: false,
    modified: 0,
    extraFlags: 0,
    system: UNKNOWN_SYSTEM,
    extra: none,
    name: none,
    comment: none
  }
  return Codec.encodeSync(Gzip)([{ header: { _tag: "Plain", ...header }, data, zeros: new Uint8Array(0) }])
}
