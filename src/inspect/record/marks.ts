import type { Recorded } from "./Recorded.js"

/** Marks a field and the path to it. */
export const markFailed = (field: Recorded | undefined): void => {
  for (const outer of field?.outwards() ?? []) {
    outer.failed = true
    outer.summary = undefined
  }
}

/** Takes the marks off a field and off the path below it, and gives the end of that path. */
export const clearFailed = (field: Recorded): Recorded => {
  field.failed = false
  return field.children.filter(({ failed }) => failed).map(clearFailed)[0] ?? field
}
