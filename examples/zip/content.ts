// Makes entries, and unpacks them.
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import { load, type Source, type SourceError, toStream } from "effect-bitcodec/source"
import { deflateRawSync } from "node:zlib"
import type { Entry } from "./entry.js"
import { type Format, ONES, u16, u64, ZIP64_EXTRA } from "./fields.js"
import { expand } from "./inflate.js"

export class ZipError extends Data.TaggedError("ZipError")<{ readonly message: string }> {}

type NewEntry = Codec.Encodable<Entry>

const Sizes = Codec.only([Codec.constant(u16, ZIP64_EXTRA), Codec.lengthPrefixed(u16, Codec.array(u64, 2))])

/** A Unix file, dated 1 January 1980. */
const fileOf = (
  name: string,
  method: Format["method"],
  crc: number,
  size: number,
  data: Source | Uint8Array
): NewEntry => {
  const compressedSize = data instanceof Uint8Array ? data.length : data.size
  const isLarge = Math.max(size, compressedSize) >= ONES
  const versionNeeded = isLarge ? 45 : 20
  const sizes = isLarge
    ? { size: ONES, compressedSize: ONES, extra: Codec.encodeSync(Sizes)([size, compressedSize]) }
    : { size, compressedSize, extra: new Uint8Array(0) }
  return {
    name,
    comment: "",
    versionMadeBy: 0x0300 + versionNeeded,
    format: {
      versionNeeded,
      flags: { encrypted: false, level: 0, descriptor: false, middle: 0, utf8: true, high: 0 },
      method,
      modified: { twoSeconds: 0, minute: 0, hour: 0, day: 1, month: 1, since1980: 0 }
    },
    crc,
    size,
    compressedSize,
    offset: 0,
    internalAttributes: 0,
    externalAttributes: 0o100644 * 2 ** 16,
    wide: { size: isLarge, compressedSize: isLarge, offset: false },
    extra: [],
    file: { get: () => ({ versionNeeded, method, crc, ...sizes, data }) }
  }
}

/** A new entry, deflated. */
export const entry = (name: string, content: Uint8Array): NewEntry =>
  fileOf(name, "deflated", Codec.crc32(content), content.length, deflateRawSync(content))

/** A new entry of any size, which is not compressed. Its content is read once for the CRC, and again when it is written. */
export const storedEntry = (name: string, content: Source): Effect.Effect<NewEntry, SourceError> =>
  Effect.gen(function* () {
    const crc = Codec.crc32.start!()
    yield* Stream.runForEach(toStream(content), (piece) => Effect.sync(() => crc.update(piece)))
    return fileOf(name, "stored", crc.digest(), content.size, content)
  })

/** The entry under another name, which is marked as UTF-8 if it is not ASCII. */
export const renamed = (one: Entry, name: string): Entry => {
  const utf8 = one.format.flags.utf8 || Buffer.byteLength(name) > name.length
  return { ...one, name, format: { ...one.format, flags: { ...one.format.flags, utf8 } } }
}

/** The content of a stored or deflated entry, checked against its CRC. */
export const contentOf = (one: Entry): Effect.Effect<Uint8Array, Codec.DecodeError | SourceError | ZipError> =>
  Effect.gen(function* () {
    const { data } = yield* load(one.file)
    const stored = Buffer.concat(yield* Stream.runCollect(toStream(data)))
    return yield* Effect.mapError(
      Effect.fromResult(expand(one, stored)),
      (why) => new ZipError({ message: `${one.name}: ${why}` })
    )
  })
