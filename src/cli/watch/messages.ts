// What passes between the watching process and the one that it starts for each run.
import { writeSync } from "node:fs"
import type { Flags } from "../flags.js"
import type { Subject } from "../subject.js"

export interface Job {
  readonly subject: Subject
  readonly flags: Flags
}

/** A decode that fails has both: the fields up to the failure, and the error. */
export type Outcome =
  | { readonly content: string; readonly error: string | undefined }
  | { readonly content?: undefined; readonly error: string; readonly lacksPlace?: boolean }

export const USED_FILES_DESCRIPTOR = 4

/** Tells of a file that the run depends on. It gets through from any thread, and if the run then hangs. */
export const reportUse = (path: string): void => void writeSync(USED_FILES_DESCRIPTOR, `${JSON.stringify(path)}\n`)
