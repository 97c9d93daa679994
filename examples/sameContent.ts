import { isDeepStrictEqual } from "node:util"
import type * as Codec from "effect-bitcodec"

const isLazy = (value: object): value is Codec.Lazy<unknown> =>
  "get" in value && typeof value.get === "function" && value.get.length === 0

const isContainer = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !ArrayBuffer.isView(value)

/** Whether two decoded values are equal, with their lazy parts and payloads read. */
export const sameContent = (a: unknown, b: unknown): boolean => {
  if (!isContainer(a) || !isContainer(b)) return Object.is(a, b) || isDeepStrictEqual(a, b)
  if (isLazy(a) && isLazy(b)) return sameContent(a.get(), b.get())
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, k) => sameContent(item, b[k]))
  const keys = Object.keys(a)
  if (keys.length === 0) return isDeepStrictEqual(a, b)
  return keys.length === Object.keys(b).length && keys.every((key) => sameContent(a[key], b[key]))
}
