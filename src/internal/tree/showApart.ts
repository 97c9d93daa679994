import { isBytes } from "../cursor/bits.js"
import { Failure, invalid, type Key } from "../failure/Failure.js"
import { plural, show, showPath } from "../failure/show.js"
import { sameValue } from "./compare.js"
import type { Members } from "./Layout.js"

/** Deeper differences are not looked for. */
const MAX_DEPTH = 16

const isList = (value: object): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value)

const firstDifference = (a: object, b: object): Key | undefined => {
  const [x, y] = [a, b] as [Members, Members]
  if (!isList(a) || !isList(b)) return Object.keys({ ...a, ...b }).find((key) => !sameValue(x[key], y[key]))
  for (let k = 0; k < a.length; k++) if (!sameValue(a[k], b[k])) return k
  return undefined
}

const showSized = (value: unknown): string => (isBytes(value) ? plural(value.length, "byte") : show(value))

/** `show` of two values that differ, with the place where they do if they would look alike without it. */
export const showApart = (first: unknown, second: unknown): readonly [string, string] => {
  const path: Array<Key> = []
  let [a, b] = [first, second]
  while (path.length < MAX_DEPTH && Object(a) === a && Object(b) === b && showSized(a) === showSized(b)) {
    const key = firstDifference(a as object, b as object)
    if (key === undefined) break
    path.push(key)
    ;[a, b] = [(a as Members)[key], (b as Members)[key]]
  }
  const told = (whole: unknown, part: unknown): string =>
    path.length === 0 ? showSized(whole) : `${showSized(whole)} with ${showSized(part)} at ${showPath(path)}`
  return isBytes(first) || path.length > 0 ? [told(first, a), told(second, b)] : [show(first), show(second)]
}

/** `expected`, for a value that should have been one other. */
export const expectedValue = (wanted: unknown, found: unknown, because = ""): Failure => {
  const [one, other] = showApart(wanted, found)
  return invalid(`expected ${one}${because}, got ${other}`)
}
