import { DecodeError } from "../../../internal/failure/errors.js"
import { type Failure, invalid, trace } from "../../../internal/failure/Failure.js"
import { show } from "../../../internal/failure/show.js"
import { Instance } from "../Instance.js"
import type { Members } from "../scope.js"
import { textOf } from "../whereabouts.js"
import type { Placement } from "./Placement.js"

const differs = (written: unknown, read: unknown): Failure =>
  invalid(
    `${show(written)} would read back as ${show(read)}. Where fields and instances share bytes, give them the same ` +
      "data, or set the instance to undefined"
  )

export const sameBytes = (a: Uint8Array, b: Uint8Array): boolean => {
  let k = 0
  while (k < a.length && a[k] === b[k]) k++
  return k === a.length && k === b.length
}

/** The first place where what was read is not what was written. */
export const difference = (written: unknown, read: unknown, withInstances: boolean): Failure | undefined => {
  if (written instanceof Instance) {
    const { isWritten, isView } = written.way as Partial<Placement>
    if (!withInstances || !(isWritten || isView)) return undefined
    try {
      const seen = (read as Instance).get()
      return isView ? undefined : difference(written.known, seen, true)
    } catch (thrown) {
      if (!(thrown instanceof DecodeError)) throw thrown
      const { pos } = (written.way as Placement).declared
      const advice = typeof pos === "function" ? `Change ${textOf(pos)}, or set` : "Set"
      return invalid(`it would not read back: ${thrown.message}. ${advice} the instance to undefined`)
    }
  }
  if (typeof written !== "object" || typeof read !== "object" || written === null || read === null) {
    return written === read || Object.is(written, read) ? undefined : differs(written, read)
  }
  if (read instanceof Uint8Array) return sameBytes(read, written as Uint8Array) ? undefined : differs(written, read)
  if (Array.isArray(read) && read.length !== (written as Array<unknown>).length) {
    return invalid(`${(written as Array<unknown>).length} items would read back as ${read.length}`)
  }
  for (const key of Array.isArray(read) ? read.keys() : Object.keys(read)) {
    const found = difference((written as Members)[key], (read as Members)[key], withInstances)
    if (found !== undefined) return trace(found, [key])
  }
  return undefined
}
