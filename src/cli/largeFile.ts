import { closeSync, fstatSync, openSync, readSync } from "node:fs"
import { stat } from "node:fs/promises"
import type { Source } from "../source/Source.js"
import { explain, readInput } from "./io.js"

/** Up to here a file is read whole, which is the fastest way. */
const LARGE_BYTES = 134_217_728

const sourceOf = (descriptor: number): Source => {
  const source = {
    size: fstatSync(descriptor).size,
    read: (offset: number, length: number): Uint8Array => {
      const bytes = new Uint8Array(length)
      let filled = 0
      // One read takes less than 2 GiB, and may give less than it is asked for.
      for (let count = 1; filled < length && count > 0; filled += count)
        count = readSync(descriptor, bytes.subarray(filled), 0, Math.min(length - filled, 2 ** 30), offset + filled)
      source.size = fstatSync(descriptor).size
      return bytes.subarray(0, filled)
    }
  }
  return source
}

/** Hands `use` the bytes of a file, or for a large one a source that reads them as they are needed. */
export const withInput = async (path: string, use: (input: Uint8Array | Source) => Promise<void>): Promise<void> => {
  const info = path === "-" ? undefined : await stat(path).catch(explain("read", path))
  if (!info?.isFile() || info.size <= LARGE_BYTES) return use(await readInput(path))
  let descriptor: number
  try {
    descriptor = openSync(path, "r")
  } catch (error) {
    return explain("read", path)(error as NodeJS.ErrnoException)
  }
  try {
    await use(sourceOf(descriptor))
  } finally {
    closeSync(descriptor)
  }
}
