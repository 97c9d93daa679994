import { readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises"
import { buffer } from "node:stream/consumers"

/** Text that is long comes in pieces, so that only one is in memory at a time. */
type Content = string | Uint8Array | Generator<string>

const causes: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  ENOTDIR: "part of the path is not a folder"
}

export const explain =
  (action: string, path: string) =>
  (error: NodeJS.ErrnoException): never => {
    // Working out a piece of the content can fail too, and says why itself.
    if (error.code === undefined) throw error
    throw new Error(`cannot ${action} ${path}: ${causes[error.code] ?? error.message}`)
  }

export const readInput = (path: string): Promise<Uint8Array> =>
  (path === "-" ? buffer(process.stdin) : readFile(path)).catch(explain("read", path))

/** Replaces a file in one step, so that a failed run leaves the old one as it was. */
const replaceFile = async (path: string, content: Content): Promise<void> => {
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

const writeStandardOutput = async (content: Content): Promise<void> => {
  // The callback of `write` gets the error too.
  process.stdout.once("error", () => {})
  for (const piece of typeof content === "string" || content instanceof Uint8Array ? [content] : content) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(piece, done)
    )
    // A reader that has seen enough, such as `head`, is no failure.
    if (error?.code === "EPIPE") return
    if (error) throw error
  }
}

export const writeOutput = (path: string | undefined, content: Content): Promise<void> =>
  isStandardOutput(path)
    ? writeStandardOutput(content).catch(explain("write", "standard output"))
    : replaceFile(path, content).catch(explain("write", path))
