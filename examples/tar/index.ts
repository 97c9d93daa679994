// tar: members of a header and data, in blocks of 512 bytes. An entry is one file, with its real name and numbers.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { payload } from "effect-bitcodec/source"
import { applied, type Extension, type Fields, isExtension, split } from "./extensions.js"
import { BLOCK, Header } from "./header.js"

const { bytes, compute, extend, peek, struct, terminated } = Codec

export { Header }

const Fill = Codec.align(BLOCK * 8)

const Extended = extend(struct({ header: Header }), ({ header }) => ({
  data: bytes(compute([header], ({ size }) => size)),
  fill: Fill
}))

const Type = Codec.only([Codec.padding(156 * 8), Codec.string(1, { encoding: "latin1" })])

/** The map of one of GNU's sparse files goes on in more blocks, for as long as a byte in the one before says so. */
const sparseMap = (header: Codec.Ref<Header>) =>
  Codec.loop({
    initial: compute([header], ({ type, rest }) => type === "S" && rest[137] > 0),
    item: () => bytes(BLOCK),
    next: (_, block) => block[504] > 0,
    done: (goesOn) => !goesOn
  })

/** A hard link or a directory may state a size, but has no data. */
const dataSize = (stored: Header, extensions: Array<Extension>): number => {
  const { type, size } = Result.getOrUndefined(applied(stored, extensions))?.header ?? stored
  return type === "link" || type === "directory" ? 0 : size
}

const Members = struct({
  extensions: terminated(
    Extended,
    peek(Type, (type) => !isExtension(type))
  ),
  header: Header
}).pipe(
  extend(({ extensions, header }) => ({
    sparseMap: sparseMap(header),
    data: payload(compute([header, extensions], dataSize)),
    fill: Fill
  }))
)

export interface Entry {
  /** With the real name, link, owner, size and time, wherever they are stored. Edit them here. */
  readonly header: Header
  readonly data: (typeof Members.Type)["data"]
  /** The members before the header, as they were read. */
  readonly extensions?: Array<Extension>
  /** What the stored header had in the fields that those replace. */
  readonly short?: Fields
  readonly sparseMap?: Array<Uint8Array>
}

export const Entry: Codec.Codec<Entry> = Codec.transformOrFail(Members, {
  decode: (members) =>
    Result.map(applied(members.header, members.extensions), (real): Entry => ({ ...members, ...real })),
  encode: ({ header, data, extensions = [], short = {}, sparseMap: blocks = [] }) =>
    Result.map(split(header, short, extensions), (stored) => ({ ...stored, sparseMap: blocks, data }))
})

/** A block of zeros ends the entries, and so does the end of the file. */
const AtEnd = peek(
  Codec.optional(bytes(BLOCK)),
  (next) => next._tag === "None" || next.value.every((byte) => byte === 0)
)

/** `end` is all that follows: as a rule two blocks of zeros, and more up to the writer's record size. */
export const Tar = struct({
  entries: terminated(Entry, AtEnd),
  end: Codec.withDefault(payload(), Codec.decodeSync(payload())(new Uint8Array(2 * BLOCK)))
})
export type Tar = typeof Tar.Type
