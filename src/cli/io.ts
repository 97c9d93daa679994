import { createWriteStream } from "node:fs"
import { readFile, readlink, realpath, stat, writeFile } from "node:fs/promises"
import { basename, dirname, isAbsolute, sep } from "node:path"
import type { Writable } from "node:stream"
import { buffer } from "node:stream/consumers"
import { type Content, replaceFile } from "./replaceFile.js"

const causes: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  ELOOP: "its links go round in a circle",
  EBADF: "it is not open for writing",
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

export const isStandardOutput = (path: string | undefined): path is "-" | undefined =>
  path === undefined || path === "-"

/** Whether two paths lead to one regular file, also through links. */
export const isSameFile = async (first: string, second: string): Promise<boolean> => {
  const [a, b] = await Promise.all([first, second].map((path) => stat(path, { bigint: true }).catch(() => undefined)))
  return a?.isFile() === true && a.dev === b?.dev && a.ino === b.ino
}

const writeDescriptor = async (fd: number, content: Content): Promise<void> => {
  const stream: Writable =
    fd === 1 ? process.stdout : fd === 2 ? process.stderr : createWriteStream("", { fd, autoClose: false })
  // The callback of `write` gets the error too.
  stream.once("error", () => {})
  for (const piece of typeof content === "string" || content instanceof Uint8Array ? [content] : content) {
    const error = await new Promise<Error | null | undefined>((done) => stream.write(piece, done))
    if (error) throw error
  }
}

/** Where the links from a path end, even if nothing is there yet: at a path, or at a descriptor of this process. */
const destinationOf = async (path: string): Promise<string | number> => {
  const folder = await realpath(dirname(path))
  const isDescriptor = /^\d+$/.test(basename(path)) && folder === (await realpath("/dev/fd").catch(() => undefined))
  if (isDescriptor) return Number(basename(path))
  const link = await readlink(path).catch(() => undefined)
  // `join` would cancel a ".." against a folder that is itself a link.
  return link === undefined ? path : destinationOf(isAbsolute(link) ? link : `${folder}${sep}${link}`)
}

const writePath = async (path: string, content: Content): Promise<void> => {
  // This also refuses links that go round in a circle.
  const existing = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ENOENT") throw error
    return undefined
  })
  const destination = await destinationOf(path)
  if (typeof destination === "number") return writeDescriptor(destination, content)
  return existing === undefined || existing.isFile()
    ? replaceFile(destination, existing, content)
    : writeFile(path, content)
}

export const writeOutput = (path: string | undefined, content: Content): Promise<void> =>
  (isStandardOutput(path) ? writeDescriptor(1, content) : writePath(path, content)).catch(
    (error: NodeJS.ErrnoException) => {
      // A reader that has seen enough, such as `head`, is no failure.
      if (error.code !== "EPIPE") explain("write", isStandardOutput(path) ? "standard output" : path)(error)
    }
  )
