// gzip, from RFC 1952.
import * as Result from "effect/Result"
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { sameBytes } from "../common/keepOriginal.js"
import { compress } from "./compress.js"
import { type Block, Blocks } from "./deflate.js"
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

/** Tokens take several times the memory of their data, so those of a larger member are let go. */
const MOST_KEPT = 2 ** 22

const Data = Codec.transformOrFail(Blocks, {
  decode: (blocks) =>
    Result.map(inflate(blocks), (data) => ({ blocks: data.length > MOST_KEPT ? undefined : blocks, data })),
  encode: ({ blocks, data }) => Result.succeed(blocks ?? compress(data))
})

/** Whether bytes follow that do not start another member. gzip passes over them with a warning. */
const HasTrailer = Codec.peek(
  Codec.sequence([Codec.optional(Codec.uint(8)), Codec.optional(Codec.uint(8))]),
  ([first, second]) => Option.isSome(first) && !(first.value === 0x1f && Option.contains(second, 0x8b))
)

const MemberFields = Codec.struct({
  header: Codec.union(HasCrc, { Plain: [false, Header], Checked: [true, CheckedHeader] }),
  data: Codec.checksummed(Data, { sum: Codec.uint(32), algorithm: (_, { data }) => Codec.crc32(data), name: "crc" })
}).pipe(
  Codec.extend(({ data }) => ({
    size: Codec.constant(
      Codec.uint(32),
      Codec.compute([data], (inflated) => inflated.data.length % 2 ** 32)
    ),
    // Tapes and some archivers fill their last block with zeros.
    zeros: Codec.upTo({ lookahead: 1, isMarker: (next) => next !== 0 }, Codec.bytes()),
    trailer: Codec.optional(Codec.bytes(), HasTrailer)
  }))
)

type Member = Pick<typeof MemberFields.Type, "header" | "zeros"> & {
  data: Uint8Array
  /** How `data` was compressed. Where they are left out, or hold other data, it is compressed anew. */
  blocks?: Array<Block> | undefined
  trailer?: Uint8Array | undefined
}

/** bgzip and dictzip note in the extra field where the compressed data ends, or where its parts do. */
const isIndexed = ({ extra }: Member["header"]): boolean =>
  Option.exists(extra, ([first, second]) => ["BC", "RA"].includes(String.fromCharCode(first, second)))

const Member = Codec.transformOrFail(MemberFields, {
  decode: ({ header, data: { data, blocks }, zeros, trailer }) =>
    Result.succeed<Member>({ header, data, blocks, zeros, trailer: Option.getOrUndefined(trailer) }),
  encode: ({ header, data, blocks, zeros, trailer }) => {
    const held = blocks && Result.getOrUndefined(inflate(blocks))
    const kept = held && sameBytes(held, data) ? blocks : undefined
    if (kept === undefined && isIndexed(header))
      return Result.fail("the extra field is an index of the compressed data, and must go if the data changes")
    const inflated = { data, blocks: kept ?? compress(data) }
    return Result.succeed({ header, data: inflated, zeros, trailer: Option.fromUndefinedOr(trailer) })
  }
})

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
