import type { Codec } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { rootOf } from "../../internal/engines/runners.js"
import { type Failure, isFailure, toDecodeError } from "../../internal/failure/Failure.js"
import { type ResolvedLimits, resolveLimits } from "../../internal/failure/limits.js"
import { requireInteger } from "../../internal/failure/mistakes.js"
import { readWhole } from "../../internal/layout/regions.js"
import type { DecodeOptions } from "../../run.js"
import type { Inspection } from "../Inspection.js"
import type { Access } from "./Access.js"
import { markFailed } from "./marks.js"
import { Recorder } from "./Recorder.js"

export interface InspectOptions extends Omit<DecodeOptions, "compile"> {
  readonly maxItems?: number | undefined
  readonly maxFields?: number | undefined
}

interface Inspector<A> {
  readonly limits: ResolvedLimits
  /** `refusal` says why there is nothing to read. */
  readonly run: (r: Reader, access: Access, refusal?: Failure) => Inspection<A>
}

const bound = (name: string, given = Infinity): number =>
  given === Infinity ? given : requireInteger("inspect", name, given, 0, Infinity)

/** Checks the options, and runs a recorder from start to verdict. */
export const inspector = <A>(codec: Codec<A>, options: InspectOptions | undefined): Inspector<A> => {
  const node = rootOf(codec, "inspect")
  const limits = resolveLimits(options?.limits)
  const maxItems = bound("maxItems", options?.maxItems)
  const maxFields = bound("maxFields", options?.maxFields)
  const run: Inspector<A>["run"] = (r, access, refusal) => {
    const recorder = new Recorder(node, access, maxItems, maxFields)
    const { root, claims, lazies, sums } = recorder
    const { bytes, end: size } = r
    let failure: Failure | undefined
    let unclaimed: Inspection<A>["unclaimed"]
    const readAndFindGaps = (): void => {
      recorder.read(r)
      if (!lazies.trouble.incomplete) unclaimed = claims.gaps(size)
    }
    try {
      if (refusal !== undefined) throw refusal
      readWhole(r, readAndFindGaps, options?.trailing !== "ignore")
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      failure = thrown
    }
    if (failure === undefined) markFailed(lazies.trouble.first?.field)
    failure ??= lazies.trouble.first?.failure
    if (failure === undefined) return { bytes, root, value: root.value as A, error: undefined, unclaimed }
    const error = toDecodeError(failure)
    sums.mark(root, failure, error)
    return { bytes, root, value: undefined, error, unclaimed }
  }
  return { limits, run }
}
