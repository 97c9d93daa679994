import { readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises"
import { buffer } from "node:stream/consumers"

const causes: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  ENOTDIR: "part of the path is not a folder"
}

const explain =
  (action: string, path: string) =>
  (error: NodeJS.ErrnoException): never => {
    throw new Error(`cannot ${action} ${path}: ${causes[error.code ?? ""] ?? error.message}`)
  }

export const readInput = (path: string): Promise<Uint8Array> =>
  (path === "-" ? buffer(process.stdin) : readFile(path)).catch(explain("read", path))

/** Replaces a file in one step, so that a failed run leaves the old one as it was. */
const replaceFile = async (path: string, content: string | Uint8Array): Promise<void> => {
  const existing = await stat(path).catch(() => undefined)
  // Renaming would replace a device or a pipe in place of writing to it.
  if (existing !== undefined && !existing.isFile()) return writeFile(path, content)
  const target = existing === undefined ? path : await realpath(path)
  const draft = `${target}.${process.pid}.tmp`
  try {
    await writeFile(draft, content, { mode: existing?.mode ?? 0o666 })
    await rename(draft, target)
  } finally {
    await rm(draft, { force: true })
  }
}

export const isStandardOutput = (path: string | undefined): path is "-" | undefined =>
  path === undefined || path === "-"

export const writeOutput = (path: string | undefined, content: string | Uint8Array): Promise<void> => {
  if (!isStandardOutput(path)) return replaceFile(path, content).catch(explain("write", path))
  return new Promise<void>((resolve, reject) => {
    // A reader that has seen enough, such as `head`, is no failure.
    const finish = (error?: NodeJS.ErrnoException | null): void =>
      error && error.code !== "EPIPE" ? reject(error) : resolve()
    process.stdout.on("error", finish)
    process.stdout.write(content, finish)
  }).catch(explain("write", "standard output"))
}
