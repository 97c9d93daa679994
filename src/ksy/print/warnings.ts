import { isFramed, structsOf } from "../check/checked.js"
import { located } from "../KsyError.js"
import type { Plan } from "./Plan.js"

/** A warning for each field whose bytes are sure to be lost on encoding, because its type reads none of them. */
export const dropsBytes = ({ types, located: visited }: Plan): Array<string> =>
  [...types.values()]
    .flatMap(({ fields }) => [...fields.values()])
    .filter(({ attribute }) => isFramed(attribute))
    .flatMap((field) => {
      const empty = structsOf(field).find((spec) => spec.members.size === 0 && !visited.has(spec))
      const problem = `the type ${empty?.id} reads nothing, so only encodeOver writes the bytes of ${field.attribute.id} back`
      return empty === undefined ? [] : [located(field.attribute.place, `warning: ${problem}`)]
    })
