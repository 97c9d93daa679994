import type { Writer } from "../cursor/Writer.js"
import { type Failure, invalid } from "../failure/Failure.js"
import type { Write } from "../tree/Node.js"

/**
 * Some values are written before they are known: a pointer's offset, a derived length of variable width. A first pass
 * learns them and a later one writes them. `Writer.guesses` keeps what is learned, so nested passes add up and do not
 * multiply.
 */
export const writeInPasses = (w: Writer, pass: () => boolean): void => {
  const { position, nextGuess, sealed } = w
  const jobCount = w.jobs?.length ?? 0
  // Each pass can widen an offset, which moves what follows.
  for (let count = 0; count < 64; count++) {
    if (pass()) return
    w.truncate(position)
    w.nextGuess = nextGuess
    w.sealed = sealed
    if (w.jobs !== undefined) w.jobs.length = jobCount
  }
  throw invalid("the offsets and lengths depend on each other and do not settle")
}

export const dataAfterRest = (): Failure =>
  invalid("a field takes the rest of its region, but more data follows it. Give it a size, or put it last")

/** Runs the jobs that the region's fields have left, and tells whether what is written is final. */
const runJobs = (w: Writer, endsInput: boolean): boolean => {
  const jobs = w.jobs!
  w.jobs = undefined
  let final = true
  for (const job of jobs.sort((a, b) => a.order - b.order)) final = job.run(w, endsInput, final) && final
  return final
}

/**
 * Writes a value and then what its pointers point to. `endsInput` says that a decoder will see nothing after it.
 */
export const writeScope = (w: Writer, write: Write, value: unknown, mayDefer: boolean, endsInput: boolean): void => {
  const { jobs, sealed } = w
  w.jobs = undefined
  w.sealed = -1
  try {
    if (mayDefer) {
      writeInPasses(w, () => {
        write(w, value)
        return w.jobs === undefined || runJobs(w, endsInput)
      })
    } else {
      write(w, value)
    }
    if (w.sealed >= 0 && w.position > w.sealed) throw dataAfterRest()
  } finally {
    w.jobs = jobs
    w.sealed = sealed
  }
}

/** Runs `body` while a sink is kept from taking what it writes. */
export const holding = <A>(w: Writer, body: () => A): A => {
  if (w.sink === undefined) return body()
  const { position } = w
  w.holds.push(position)
  try {
    return body()
  } finally {
    w.holds.splice(w.holds.lastIndexOf(position), 1)
  }
}

/** Writes a fixed-width field over the bits reserved for it. `write` must come from the interpreter. */
export const patch = (w: Writer, position: number, write: Write, value: unknown): void => {
  const { position: end, overwriting } = w
  w.seek(position)
  try {
    write(w, value)
  } finally {
    w.seek(end)
    w.overwriting = overwriting
  }
}
