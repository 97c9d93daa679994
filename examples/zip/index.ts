// ZIP archives on one disk, from PKWARE's APPNOTE. Reading starts at the end record, and writing works out every size,
// offset and CRC.
import * as Codec from "effect-bitcodec"
import { Entry } from "./entry.js"
import { u16, u32, u64 } from "./fields.js"

const { constant, derived, extend, magic, pointer, struct, trailer } = Codec

export type { Entry }

const directory = (short: Codec.Codec<number>, long: Codec.Codec<number>) =>
  struct({ count: derived(short) }).pipe(
    extend(({ count }) => ({ countOnAllDisks: constant(short, count), size: derived(long), offset: derived(long) })),
    extend(({ count, size, offset }) => ({
      entries: pointer(offset, Codec.sized(size, Codec.array(Entry, count)), { from: "input", order: 0 })
    }))
  )

const End64 = struct({
  signature: magic("PK\x06\x06"),
  record: Codec.lengthPrefixed(
    u64,
    struct({ versionMadeBy: u16, versionNeeded: u16, disks: constant(u64, 0), directory: directory(u64, u64) }),
    { trailing: "ignore" }
  )
})

const Locator = struct({
  signature: magic("PK\x06\x07"),
  disk: constant(u32, 0),
  end: pointer(u64, End64, { order: 1 }),
  diskCount: constant(u32, 1)
})

/** A field that is all ones says that the true ones are in the ZIP64 records. */
const IsZip64 = Codec.peek(
  Codec.sequence([u16, u16, u32, u32]),
  ([, count, size, offset]) => count === 0xffff || size === 0xffffffff || offset === 0xffffffff
)

const End = struct({
  signature: magic("PK\x05\x06"),
  disks: constant(u32, 0),
  body: Codec.union(IsZip64, {
    Plain: [false, directory(u16, u32)],
    Zip64: [true, struct({ ones: Codec.padding(96, { fill: 1 }), locator: trailer(Locator) })]
  }),
  comment: Codec.string(u16, { encoding: "latin1" })
})

export interface Zip {
  readonly entries: Array<Entry>
  readonly comment: string
  /** It has the ZIP64 end records, as it must from 65,535 entries on. */
  readonly zip64: boolean
}

export const Zip: Codec.Codec<Zip> = Codec.transform(
  trailer(End, { signature: "PK\x05\x06", maxLength: 22 + 0xffff }),
  {
    decode: ({ body, comment }): Zip => {
      const { entries } = body._tag === "Plain" ? body : body.locator.end.record.directory
      return { entries, comment, zip64: body._tag === "Zip64" }
    },
    encode: ({ entries, comment, zip64 }) => {
      const record = { versionMadeBy: 45, versionNeeded: 45, directory: { entries } }
      return {
        body: zip64 ? { _tag: "Zip64" as const, locator: { end: { record } } } : { _tag: "Plain" as const, entries },
        comment
      }
    }
  }
)

/** A new entry: a Unix file, deflated, and dated 1 January 1980. */
export const entry = (name: string, data: Uint8Array): Entry => ({
  name,
  comment: "",
  versionMadeBy: 0x0314,
  format: {
    versionNeeded: 20,
    flags: { encrypted: false, level: 0, descriptor: false, middle: 0, utf8: true, high: 0 },
    method: "deflated",
    modified: { twoSeconds: 0, minute: 0, hour: 0, day: 1, month: 1, since1980: 0 }
  },
  internalAttributes: 0,
  externalAttributes: 0o100644 * 2 ** 16,
  wide: 0,
  extra: [],
  file: { get: () => ({ extra: [], data }) }
})
