import { statSync } from "node:fs"

const stampOf = (path: string): string => {
  try {
    const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true })
    return `${ino} ${size} ${mtimeNs} ${ctimeNs}`
  } catch {
    return "absent"
  }
}

/** The files that one run depends on, and how they stood before it read them. */
export class WatchedFiles {
  private readonly stamps = new Map<string, string>()
  /** Word of a file may come after the run has read it, so those of the run before are looked at in advance. */
  private readonly atStart: ReadonlyMap<string, string>

  constructor(before?: WatchedFiles) {
    this.atStart = new Map(before?.paths.map((path) => [path, stampOf(path)]))
  }

  add(path: string): void {
    if (!this.stamps.has(path)) this.stamps.set(path, this.atStart.get(path) ?? stampOf(path))
  }

  get paths(): Array<string> {
    return [...this.stamps.keys()]
  }

  haveChanged(): boolean {
    return [...this.stamps].some(([path, stamp]) => stampOf(path) !== stamp)
  }
}
