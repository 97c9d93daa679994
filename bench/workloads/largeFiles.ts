// Files of 6 GB that are nearly all zeros, put together without the library.
import { readFileSync } from "node:fs"

export interface SparseFile {
  readonly size: number
  readonly parts: ReadonlyArray<readonly [offset: number, bytes: Uint8Array]>
  /** The bytes of the directory, or of the `moov` box. */
  readonly wanted: number
}

const GAP = 6 * 2 ** 30

/** The CRC-32 of `GAP` zeros and of "hello\n", as Python's zlib gives them. */
const [GAP_CRC, HELLO_CRC] = [0xc64e0e30, 0x363a3020]

/** Text, and little-endian numbers as `[bytes, value]`. */
const record = (...fields: Array<string | readonly [2 | 4 | 8, number]>): Buffer =>
  Buffer.concat(
    fields.map((field) => {
      if (typeof field === "string") return Buffer.from(field, "latin1")
      const bytes = Buffer.alloc(8)
      bytes.writeBigUInt64LE(BigInt(field[1]))
      return bytes.subarray(0, field[0])
    })
  )

const ONES = [4, 0xffffffff] as const

/** A ZIP64 of `count` stored entries: the zeros, and small files behind them. */
export const largeZip = (count: number): SparseFile => {
  const locals: Array<Buffer> = []
  const directory: Array<Buffer> = []
  let offset = 0
  for (let k = 0; k < count; k++) {
    const [name, size, crc] = k === 0 ? ["zeros", GAP, GAP_CRC] : [`${k}.txt`, 6, HELLO_CRC]
    const common = [[2, 45], [4, 0], [4, 0x210000], [4, crc], ONES, ONES, [2, name.length]] as const
    const sizes = [
      [8, size],
      [8, size]
    ] as const
    const header = record("PK\x03\x04", ...common, [2, 20], name, [2, 1], [2, 16], ...sizes)
    locals.push(k === 0 ? header : Buffer.concat([header, Buffer.from("hello\n")]))
    directory.push(
      record("PK\x01\x02", [2, 45], ...common, [2, 28], [2, 0], [8, 0], ONES, name, [2, 1], [2, 24], ...sizes, [
        8,
        offset
      ])
    )
    offset += header.length + size
  }
  const wanted = directory.reduce((sum, { length }) => sum + length, 0)
  const tail = Buffer.concat([
    ...locals.slice(1),
    ...directory,
    record("PK\x06\x06", [8, 44], [2, 45], [2, 45], [8, 0], [8, count], [8, count], [8, wanted], [8, offset]),
    record("PK\x06\x07", [4, 0], [8, offset + wanted], [4, 1]),
    record("PK\x05\x06", [4, 0], ONES, ONES, ONES, [2, 0])
  ])
  const at = locals[0].length + GAP
  return {
    size: at + tail.length,
    parts: [
      [0, locals[0]],
      [at, tail]
    ],
    wanted
  }
}

/** The sample film, with zeros at the end of its `mdat`. ffmpeg leaves a `free` box as room for a size of 64 bits. */
export const largeFilm = (): SparseFile => {
  const film = readFileSync("examples/fixtures/offsets/film.mp4")
  const [free, moov] = [film.indexOf("free") - 4, film.lastIndexOf("moov") - 4]
  film.writeUInt32BE(1, free)
  film.write("mdat", free + 4)
  film.writeBigUInt64BE(BigInt(moov - free + GAP), free + 8)
  return {
    size: film.length + GAP,
    parts: [
      [0, film.subarray(0, moov)],
      [moov + GAP, film.subarray(moov)]
    ],
    wanted: film.length - moov
  }
}
