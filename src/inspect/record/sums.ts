import type { DecodeError } from "../../internal/failure/errors.js"
import { type Failure, isFailure } from "../../internal/failure/Failure.js"
import type { Node, Read } from "../../internal/tree/Node.js"
import { clearFailed, markFailed } from "./marks.js"
import type { Recorded } from "./Recorded.js"

// A sum is read without a fault and compared later, so its own field has to be found afterwards.

/** The sum that lies after or inside its data, where the error points. */
const findAt = (parent: Recorded, error: DecodeError): Recorded | undefined => {
  for (const field of parent.children.toReversed()) {
    const isNamed = field.name === error.path.at(-1) || field.name === "(checksum)"
    const isThere = field.inTunnel ? isNamed : field.bitOffset === error.bitOffset
    const own = isThere && field.omitted === undefined && field.bitLength > 0 && !field.failed
    const found = own && isNamed ? field : findAt(field, error)
    if (found !== undefined || own) return found ?? field
  }
  return undefined
}

/** The field that `keys` lead to, through parts that have no key. */
const findBelow = (parent: Recorded, keys: ReadonlyArray<string>): Recorded | undefined => {
  if (keys.length === 0) return parent
  for (const child of parent.children) {
    const rest = child.isPart ? keys : `${child.name}` === keys[0] ? keys.slice(1) : undefined
    const found = rest && findBelow(child, rest)
    if (found !== undefined) return found
  }
  return undefined
}

/** The nearest earlier field that holds `stored`. A Ref's name is the path to its field, unless it is computed. */
const findEarlier = (from: Recorded, name: string, stored: unknown): Recorded | undefined => {
  for (const scope of from.outwards()) {
    const field = findBelow(scope, name.split("."))
    if (field?.value === stored) return field
  }
  return undefined
}

interface Away {
  readonly stored: unknown
  readonly field: Recorded | undefined
}

/** Marks the field of a checksum that does not match. */
export class Sums {
  /** For each mismatch with a sum that is stored away from its data, that sum. */
  private readonly away = new WeakMap<Failure, Away>()
  /** An omitted item fails once without a record, and that is the failure which is reported. */
  private latest: Away | undefined

  constructor(private readonly current: () => Recorded) {}

  watch({ shape, spec }: Node, read: Read): Read {
    // The first Ref that a checksum uses is its algorithm.
    const sum = shape.kind === "Checksummed" ? spec.uses?.[1] : undefined
    if (sum === undefined) return read
    return (r) => {
      try {
        return read(r)
      } catch (failure) {
        if (isFailure(failure) && failure.reason._tag === "ChecksumMismatch" && !this.away.has(failure)) {
          const { stored } = failure.reason
          if (stored === sum.get())
            this.away.set(failure, (this.latest = { stored, field: findEarlier(this.current(), sum.name, stored) }))
        }
        throw failure
      }
    }
  }

  mark(root: Recorded, failure: Failure, error: DecodeError): void {
    if (error.reason._tag !== "ChecksumMismatch") return
    const away = this.away.get(failure) ?? this.latest
    // The error names the data then, which stays marked too.
    if (error.reason.stored === away?.stored) return markFailed(away.field)
    const sum = findAt(root, error)
    if (sum !== undefined) clearFailed(root)
    markFailed(sum)
  }
}
