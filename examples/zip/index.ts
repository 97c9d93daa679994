// ZIP archives on one disk, from PKWARE's APPNOTE. Reading starts at the end record, and writing works out every offset.
import * as Codec from "effect-bitcodec"
import { payload } from "effect-bitcodec/source"
import { type Entry, entryFrom, Placed } from "./entry.js"
import { ONES, u16, u32, u64 } from "./fields.js"

const { compute, computed, constant, derived, extend, magic, padding, peek, pointer, position, struct, trailer } = Codec

export type { Entry }
export { contentOf, entry, renamed, storedEntry, ZipError } from "./content.js"

/** The directory, and whatever stands before the first entry, such as a program that unpacks the archive. */
const directory = (base: Codec.Ref<number>, short: Codec.Codec<number>, long: Codec.Codec<number>) => {
  const listOf = <A>(item: Codec.Codec<A>) =>
    struct({ count: derived(short) }).pipe(
      extend(({ count }) => ({ countOnAllDisks: constant(short, count), size: derived(long), offset: derived(long) })),
      extend(({ count, size, offset }) => ({
        at: computed(offset),
        items: pointer(offset, Codec.sized(size, Codec.array(item, count)), { from: base, order: 0 })
      }))
    )
  const First = peek(listOf(Placed), ({ at, items }) =>
    items.reduce((least, { isFar, near, far }) => Math.min(least, isFar ? far : near), at)
  )
  return extend(struct({ first: First, entries: listOf(entryFrom(base)) }), ({ first }) => ({
    before: pointer(0, payload(compute([base, first], (from, offset) => from + offset)), { from: "input" })
  }))
}

// Offsets count from the start of the file, or after `cat script archive` from the end of the script. Only the distance
// between a record and the offset that leads to it can tell.

const Here = extend(struct({ here: position }), ({ here }) => ({ at: computed(here) }))

const Base = peek(
  struct({ end: Here, counts: padding(32), size: u32, offset: u32 }),
  ({ end, size, offset }) => end.at - 8 - size - offset
)

const END64_BYTES = 56

const Base64 = peek(
  struct({ locator: Here, offset: u64 }),
  ({ locator, offset }) => locator.at - 8 - END64_BYTES - offset
)

/** 4.3.14 */
const end64 = (base: Codec.Ref<number>) =>
  struct({
    signature: magic("PK\x06\x06"),
    length: constant(u64, END64_BYTES - 12),
    versionMadeBy: u16,
    versionNeeded: u16,
    disks: constant(u64, 0),
    directory: directory(base, u64, u64)
  })

/** 4.3.15 */
const Locator = extend(
  struct({ signature: magic("PK\x06\x07"), disk: constant(u32, 0), base: Base64 }),
  ({ base }) => ({
    end: pointer(u64, end64(base), { from: base, order: 1 }),
    diskCount: u32
  })
)

const IsZip64 = peek(
  Codec.oneOf([trailer(struct({ signature: u32, rest: padding(128) })), padding(0)]),
  (locator) => locator?.signature === 0x07064b50
)

/** Another record after the end record would mean that this is not it, but that of an archive stored inside. */
const After = Codec.refine(
  Codec.bytes(),
  (bytes) => ["PK\x01\x02", "PK\x05\x06"].every((signature) => !Buffer.from(bytes).includes(signature)),
  "the bytes after the archive hold a record of another"
)

/** 4.3.16 */
const End = struct({
  signature: magic("PK\x05\x06"),
  disks: constant(u32, 0),
  body: Codec.union(IsZip64, {
    Plain: [false, extend(struct({ base: Base }), ({ base }) => ({ directory: directory(base, u16, u32) }))],
    Zip64: [true, struct({ ones: padding(96, { fill: 1 }), locator: trailer(Locator) })]
  }),
  comment: Codec.string(u16, { encoding: "latin1" }),
  after: After
})

type Payload = ReturnType<Entry["file"]["get"]>["data"]

export interface Zip {
  /** The bytes in front of the archive. */
  readonly before?: Payload
  /** Its offsets count those bytes too, as they do after `zip -A`. */
  readonly adjusted?: boolean
  readonly entries: Array<Entry>
  readonly comment: string
  /** It has the ZIP64 end records. An archive that needs them gets them in any case. */
  readonly zip64: boolean
  /** The bytes behind the archive. */
  readonly after?: Uint8Array
}

const NO_BYTES = new Uint8Array(0)
const NO_PAYLOAD = Codec.decodeSync(payload())(NO_BYTES)

/** More than the headers of any but an odd entry take, beside its name. With an odd one, an offset may not fit. */
const HEADER_BYTES = 1024

/** Gives a ZIP64 offset to each entry that may start too late for another, and tells where the archive may end. */
const widened = (entries: Array<Entry>, start: number): { entries: Array<Entry>; end: number } => {
  let end = start
  const all = entries.map((one) => {
    const isFar = end >= ONES
    end += HEADER_BYTES + 6 * one.name.length + one.compressedSize
    return isFar ? { ...one, wide: { ...one.wide, offset: true } } : one
  })
  return { entries: all, end }
}

export const Zip: Codec.Codec<Zip> = Codec.transform(trailer(End, { signature: "PK\x05\x06" }), {
  decode: ({ body, comment, after }): Zip => {
    const { base } = body._tag === "Plain" ? body : body.locator
    const { before, entries } = (body._tag === "Plain" ? body : body.locator.end).directory
    return { before, adjusted: base === 0, entries: entries.items, comment, zip64: body._tag === "Zip64", after }
  },
  encode: ({ before = NO_PAYLOAD, adjusted = true, comment, zip64, after = NO_BYTES, ...zip }) => {
    const start = before instanceof Uint8Array ? before.length : before.size
    const { entries, end } = widened(zip.entries, start)
    const base = adjusted ? 0 : start
    const listed = { first: start - base, entries: { at: 0, items: entries }, before }
    const locator = { base, end: { versionMadeBy: 45, versionNeeded: 45, directory: listed }, diskCount: 1 }
    const isWide = zip64 || end >= ONES || entries.length >= 0xffff
    return {
      body: isWide ? { _tag: "Zip64" as const, locator } : { _tag: "Plain" as const, base, directory: listed },
      comment,
      after
    }
  }
})
