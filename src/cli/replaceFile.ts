import { randomUUID } from "node:crypto"
import { constants, createReadStream, type Stats } from "node:fs"
import { access, chmod, chown, realpath, rename, rm, writeFile } from "node:fs/promises"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"

/** Text that is long comes in pieces, so that only one is in memory at a time. */
export type Content = string | Uint8Array | Generator<string>

const succeeds = (action: Promise<unknown>): Promise<boolean> =>
  action.then(
    () => true,
    () => false
  )

const takePlace = async (draft: string, path: string, { uid, gid, mode }: Stats): Promise<void> => {
  // In this order, because a change of owner clears some bits of the mode.
  await chown(draft, uid, gid)
  await chmod(draft, mode)
  await rename(draft, path)
}

/**
 * Writes a draft first, so that a failed run leaves the old file as it was. The draft then takes the file's place in one
 * step, or is copied into it where that would lose the owner or a hard link.
 */
export const replaceFile = async (path: string, old: Stats | undefined, content: Content): Promise<void> => {
  if (old !== undefined) await access(path, constants.W_OK)
  const folder = await realpath(dirname(path))
  const isBeside = old === undefined || (await succeeds(access(folder, constants.W_OK)))
  const draft = join(isBeside ? folder : tmpdir(), `bitcodec-${randomUUID()}.tmp`)
  try {
    await writeFile(draft, content, { flag: "wx", mode: old === undefined ? 0o666 : 0o600 })
    if (old === undefined) await rename(draft, path)
    else if (old.nlink > 1 || !(await succeeds(takePlace(draft, path, old))))
      await writeFile(path, createReadStream(draft))
  } finally {
    await rm(draft, { force: true })
  }
}
