import { spawnSync } from "node:child_process"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { expect } from "vitest"

/** What a program prints about some bytes, which stand in `args` as "FILE". It must succeed, and warn of nothing. */
export const askTool = (program, args, bytes, encoding = "utf8") => {
  const folder = mkdtempSync(join(tmpdir(), "tool-"))
  try {
    const file = join(folder, "file.bin")
    writeFileSync(file, bytes)
    const { status, stdout, stderr } = spawnSync(
      program,
      args.map((arg) => (arg === "FILE" ? file : arg)),
      { encoding, maxBuffer: 2 ** 28, env: { ...process.env, LC_ALL: "C.UTF-8" } }
    )
    expect({ status, stderr: `${stderr}` }, `${stdout}`.slice(0, 2000)).toEqual({ status: 0, stderr: "" })
    return stdout
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/** A copy in which `change` stands at `offset`. */
export const patched = (bytes, offset, change) => {
  const copy = new Uint8Array(bytes)
  copy.set(change, offset)
  return copy
}

/** A source of `size` zeros, but for `parts`, which are `[offset, bytes]`. It counts what it hands out. */
export const sparse = (size, parts) => {
  const source = {
    size,
    fetched: 0,
    read: (offset, length) => {
      const bytes = new Uint8Array(length)
      for (const [at, part] of parts) {
        const [from, to] = [Math.max(at, offset), Math.min(at + part.length, offset + length)]
        if (from < to) bytes.set(part.subarray(from - at, to - at), from - offset)
      }
      source.fetched += length
      return bytes
    }
  }
  return source
}
