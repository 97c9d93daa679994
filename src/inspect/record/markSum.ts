import type { DecodeError } from "../../internal/failure/errors.js"
import type { Recorded } from "./Recorded.js"

/** A sum is read without a fault and compared later, so its own field has to be found by the error. */
export const markSum = (root: Recorded, { path, bitOffset }: DecodeError): void => {
  const key = path.at(-1)
  const isSum = (field: Recorded): boolean =>
    field.omitted === undefined &&
    (field.inTunnel ? field.name === key || field.name === "(checksum)" : field.bitOffset === bitOffset) &&
    field.bitLength > 0
  const find = (parent: Recorded): Recorded | undefined => {
    for (const field of parent.children.toReversed()) {
      const own = isSum(field) && !field.failed
      const found = own && (field.name === key || field.name === "(checksum)") ? field : find(field)
      if (found !== undefined || own) return found ?? field
    }
    return undefined
  }
  const sum = find(root)
  if (sum === undefined) return
  const clear = (field: Recorded): void => {
    field.failed = false
    for (const child of field.children) if (child.failed) clear(child)
  }
  clear(root)
  for (let field: Recorded | undefined = sum; field !== undefined; field = field.parent) field.failed = true
}
