import { type Failure, limitExceeded } from "./Failure.js"
import { mistake, requireInteger } from "./mistakes.js"

/**
 * Bounds on what the size of the input cannot bound. Each holds for one call, or for one frame of a stream, and may be
 * `Infinity`. docs/limits.md gives the defaults.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const limits: Codec.Limits = { maxArrayLength: 2 }
 * Codec.decodeSync(Codec.array(Codec.uint(8)), { limits })(new Uint8Array(3)) // => throws "limits.maxArrayLength"
 * ```
 */
export interface Limits {
  /** How deep `suspend` and `dynamic` may nest. */
  readonly maxDepth?: number | undefined
  /** Items in one decoded array. A counted `typedArray` is bounded by the input alone. */
  readonly maxArrayLength?: number | undefined
  /** Decoded array items that take no bits. */
  readonly maxEmptyItems?: number | undefined
  /** Bytes that `pointer` and `peek` may read beyond one pass over the input. */
  readonly maxRereadBytes?: number | undefined
  /** Bytes by which all tunnels together may expand their input. */
  readonly maxTunnelBytes?: number | undefined
  /** Bytes that `oneOf` may lose to alternatives that fail, beyond a share of what it keeps. */
  readonly maxBacktrackBytes?: number | undefined
}

export type ResolvedLimits = { readonly [K in keyof Limits]-?: number }

export const defaultLimits: ResolvedLimits = {
  maxDepth: 512,
  maxArrayLength: 33_554_432,
  maxEmptyItems: 262_144,
  maxRereadBytes: 4_194_304,
  maxTunnelBytes: 67_108_864,
  maxBacktrackBytes: 4_194_304
}

export const resolveLimits = (limits: Limits | undefined): ResolvedLimits => {
  if (limits === undefined) return defaultLimits
  const resolved: Record<string, number> = { ...defaultLimits }
  for (const [name, value] of Object.entries(limits)) {
    if (!Object.hasOwn(defaultLimits, name)) {
      throw mistake("limits", `there is no ${name}; the limits are ${Object.keys(defaultLimits).join(", ")}`)
    }
    if (value === undefined) continue
    resolved[name] = value === Infinity ? value : requireInteger("limits", name, value, 0, Infinity)
  }
  return resolved as ResolvedLimits
}

export const overLimit = (limits: ResolvedLimits, name: keyof Limits, what: string): Failure =>
  limitExceeded(name, `more than ${limits[name]} ${what} (limits.${name})`)
