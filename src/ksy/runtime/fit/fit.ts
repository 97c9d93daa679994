import type { Codec } from "../../../Codec.js"
import type { Encodable } from "../../../Encodable.js"
import { Writer } from "../../../internal/cursor/Writer.js"
import { EncodeError } from "../../../internal/failure/errors.js"
import { isFailure } from "../../../internal/failure/Failure.js"
import { resolveLimits } from "../../../internal/failure/limits.js"
import { writeRegion } from "../../../internal/layout/regions.js"
import { type Node, nodeOf } from "../../../internal/tree/Node.js"
import { decodeSync, type EncodeOptions, encodeResult } from "../../../run.js"
import { type Members, state } from "../scope.js"
import { formerSizeOf } from "../write/outermost.js"
import { arrange, moveTo } from "./arrange.js"
import { Draft } from "./Draft.js"
import { Pass } from "./Pass.js"
import { type Claims, Solver } from "./Solver.js"

/** Each level of regions takes a pass or two. */
const MAX_PASSES = 600

/** The size of the output, or `undefined` if the value is refused. */
const run = (pass: Pass, node: Node, value: unknown, options: EncodeOptions | undefined): number | undefined => {
  const w = new Writer(new Uint8Array(256), resolveLimits(options?.limits))
  const outer = state.fitting
  state.fitting = pass
  try {
    writeRegion(w, pass.writer(node), value)
    return w.index
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown
    return undefined
  } finally {
    state.fitting = outer
  }
}

const FILE_SIZE = /^((total|file)(Size|Len|Length)|(size|len|length)(Of)?(Total|File))$/

/** The fields of the root and of its headers that no expression needs, but whose name and value are the file's size. */
const fileSizesIn = (value: unknown, size: number | undefined, depth = 2): Array<readonly [Members, string]> => {
  if (depth < 0 || typeof value !== "object" || value === null || Array.isArray(value) || ArrayBuffer.isView(value))
    return []
  return Object.entries(value).flatMap(([key, member]) =>
    FILE_SIZE.test(key) && ["number", "bigint"].includes(typeof member) && Number(member) === size
      ? [[value as Members, key] as const]
      : fileSizesIn(member, size, depth - 1)
  )
}

/** Changes the draft until a pass asks for nothing more. Gives what could not be solved. */
const settle = (draft: Draft, node: Node, options: EncodeOptions | undefined): Solver["problems"] => {
  const { value } = draft
  let fileSizes: ReturnType<typeof fileSizesIn> | undefined
  const claims: Claims = new Map()
  for (let left = MAX_PASSES; ; left--) {
    const measuring = new Pass(true)
    const size = run(measuring, node, value, options)
    if (size !== undefined && Object(value) === value) fileSizes ??= fileSizesIn(value, formerSizeOf(value as Members))
    const solver = new Solver(draft, measuring, claims)
    solver.meetDemands()
    if (!solver.hasChanged && size !== undefined) arrange(solver, measuring.placements)
    for (const [holder, key] of solver.hasChanged || size === undefined ? [] : (fileSizes ?? [])) {
      if (Number(holder[key]) !== size && !claims.get(holder)?.has(key))
        solver.set(holder, key, typeof holder[key] === "bigint" ? BigInt(size!) : size)
    }
    if (solver.hasChanged && left > 0) continue
    if (left <= 0 || !measuring.placements.some(({ isView }) => isView)) return solver.problems
    // Where the data of a view has gone shows only in the real output.
    const checking = new Pass(false)
    run(checking, node, value, options)
    const mover = new Solver(draft, checking, claims)
    for (const [view, offset] of checking.moves) moveTo(mover, view, offset)
    if (!mover.hasChanged) return solver.problems
  }
}

/**
 * Gives the value with its lengths, counts, offsets and padding made to agree with their data, from the inside out. The
 * value that it is given stays as it is. It throws an `EncodeError` that names the expression where that cannot be solved
 * for one field.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const Note = Codec.struct({ len: Codec.uint(8) }).pipe(
 *   Codec.extend(({ len }) => ({ text: Codec.string(Codec.compute([len], (n) => n - 1)) }))
 * )
 * Ksy.fit(Note)({ len: 3, text: "hello" }) // => { len: 6, text: "hello" }
 * ```
 */
export const fit =
  <A>(codec: Codec<A>, options?: EncodeOptions) =>
  (value: Encodable<A>): A => {
    const node = nodeOf(codec, "Ksy.fit")
    let draft: Draft
    let problems: Solver["problems"]
    // Reading an instance on the way must not make it count as read by the user.
    state.encoding++
    try {
      problems = settle((draft = new Draft(value)), node, options)
    } finally {
      state.encoding--
    }
    const encoded = encodeResult(codec, options)(draft.value as Encodable<A>)
    // Decoding brings the value instances and the unread bytes up to date too.
    if (encoded._tag === "Success") return decodeSync(codec, options)(encoded.success)
    const { reason, path } = encoded.failure
    const problem =
      reason._tag === "LengthMismatch"
        ? problems.find(({ stated }) => stated === reason.expected)
        : problems.find(({ expression }) => "message" in reason && reason.message.includes(expression))
    throw problem === undefined
      ? encoded.failure
      : new EncodeError({ reason: { _tag: "InvalidValue", message: problem.text }, path })
  }
