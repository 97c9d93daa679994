// What an entry's data stands for.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { inflateRawSync } from "node:zlib"
import type { Format } from "./fields.js"

interface Described {
  readonly format: Format
  readonly crc: number
  readonly size: number
}

export const canExpand = ({ flags, method }: Format): boolean =>
  !flags.encrypted && (method === "stored" || method === "deflated")

/** The content, if it has the entry's size and CRC. Otherwise, what is wrong. */
export const expand = ({ format, crc, size }: Described, data: Uint8Array): Result.Result<Uint8Array, string> => {
  if (!canExpand(format)) return Result.fail("the entry is encrypted, or neither stored nor deflated")
  return Result.try({
    try: () => (format.method === "stored" ? data : inflateRawSync(data, { maxOutputLength: Math.max(size, 1) })),
    catch: (cause) => `the data does not inflate to the entry's size: ${cause}`
  }).pipe(
    Result.filterOrFail(
      (content) => content.length === size && Codec.crc32(content) === crc,
      () => "the data does not have the entry's size and CRC"
    )
  )
}
