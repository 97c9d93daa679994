import { KsyError, type Place } from "../KsyError.js"
import { limits } from "../limits.js"
import { readFormat } from "./format.js"
import { attributesOf, callsOf, type Format, typesIn } from "./model.js"

export interface Files {
  readonly importPaths: ReadonlyArray<string>
  readonly read: (path: string) => string | Uint8Array | undefined
}

/** One spelling for each path, so that a file that is reached in two ways is read once. */
const normalised = (path: string): string => {
  const kept: Array<string> = []
  path.split(/[/\\]/).forEach((step, k) => {
    if (step === ".." && kept.length > 0 && !["", ".."].includes(kept.at(-1)!)) kept.pop()
    else if (step !== "." && (step !== "" || k === 0)) kept.push(step)
  })
  return kept.join("/")
}

/** The format, and then every one that it brings in. Only paths that end in `.ksy` are asked for. */
export const loadFormats = (source: string | Uint8Array, file: string, files: Files): Array<Format> => {
  const loaded = new Map([[normalised(file), readFormat(source, file)]])
  const find = (candidates: ReadonlyArray<string>, place: Place): Format | undefined => {
    for (const path of candidates.map((candidate) => normalised(`${candidate}.ksy`))) {
      if (loaded.has(path)) return loaded.get(path)
      const content = files.read(path)
      if (content === undefined) continue
      if (loaded.size >= limits.files) throw new KsyError(place, `more than ${limits.files} files are imported`)
      const format = readFormat(content, path)
      const twin = [...loaded.values()].find(({ root }) => root.id === format.root.id)
      if (twin === undefined) return loaded.set(path, format).get(path)
      // A relative and an absolute import can spell one file in two ways.
      if (sameText(files.read(twin.file), content)) return twin
      throw new KsyError(place, `${path} and ${twin.file} both have the id ${format.root.id}`)
    }
    return undefined
  }
  for (const [own, format] of loaded) {
    const folder = own.slice(0, own.lastIndexOf("/") + 1)
    for (const { path, place } of format.importPaths) {
      if (!/^\/?([\w.-]+\/)*[\w-][\w.-]*$/.test(path)) {
        throw new KsyError(place, "an import is a path of letters, digits, _, - and dots, with / between folders")
      }
      const absolute = path.startsWith("/")
      const found = find(absolute ? files.importPaths.map((root) => `${root || "."}${path}`) : [folder + path], place)
      const hint = absolute ? " on the import path. Name its folder with -I" : ` from ${folder || "./"}`
      if (found === undefined) throw new KsyError(place, `cannot find ${path}.ksy${hint}`)
      format.imports.push(found)
    }
    if (!format.opaqueTypes) continue
    // An opaque type is taken from the file of its name, if one lies beside this one.
    const types = typesIn(format.root)
    for (const { path, place } of types.flatMap(attributesOf).flatMap(callsOf)) {
      const found = types.some(({ id }) => id === path[0]) ? undefined : find([folder + path[0]], place)
      if (found !== undefined) format.imports.push(found)
    }
  }
  return [...loaded.values()]
}

const sameText = (a: string | Uint8Array | undefined, b: string | Uint8Array): boolean =>
  a?.length === b.length && Array.from<unknown>(a).every((unit, k) => unit === b[k])
