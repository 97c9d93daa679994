import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import type { Case, Group, UnionShape } from "../../internal/tree/shape.js"
import { samplesOf, takesTag } from "./groups.js"
import { requireRecord, withTag } from "./tagging.js"

// The cases of a union, from what its user has written.

const isTag = (tag: unknown): boolean => Object(tag) !== tag && tag != null && !Number.isNaN(tag)

const isBound = (bound: unknown): boolean => typeof bound === "bigint" || Number.isInteger(bound)

const tagsOf = (where: string, given: unknown): NonNullable<Group["tags"]> => {
  if (Array.isArray(given) && given.length > 0 && given.every(isTag)) return [...given]
  const { min, max } = (given ?? {}) as { readonly min: number; readonly max: number }
  if (isBound(min) && isBound(max) && typeof min === typeof max && min <= max) return { min, max }
  throw mistake(
    where,
    "expected [tag, codec], where the tag is a number, a bigint, a string or a boolean; or a list of those; or " +
      "{ min, max } of whole numbers"
  )
}

const shared = (first: string, second: string, tag: unknown): Error =>
  mistake("union", `"${first}" and "${second}" both have the tag ${show(tag)}`)

export const casesOf = (given: object, fallback: unknown): Pick<UnionShape, "cases" | "groups"> => {
  const [cases, groups]: [Array<Case>, Array<Group>] = [[], []]
  const owners = new Map<unknown, string>()
  for (const [name, entry] of Object.entries(given)) {
    const [tag, codec] = Array.isArray(entry) ? entry : []
    const tags = isTag(tag) ? undefined : tagsOf(`union case "${name}"`, tag)
    for (const one of new Set(tags === undefined ? [tag] : samplesOf(tags))) {
      if (owners.has(one)) throw shared(owners.get(one)!, name, one)
      owners.set(one, name)
    }
    if (tags === undefined) cases.push({ name, tag, node: withTag(name, requireRecord(name, codec, ["_tag"])) })
    else groups.push({ name, tags, node: requireRecord(name, codec, ["_tag", "tag"]) })
  }
  // Of two ranges that overlap, one has an end of the other in it.
  for (const { name, tags } of groups) {
    for (const [tag, owner] of owners) if (owner !== name && takesTag(tags, tag)) throw shared(owner, name, tag)
  }
  if (fallback !== undefined) {
    groups.push({ name: "Unknown", tags: undefined, node: requireRecord("Unknown", fallback, ["_tag", "tag"]) })
    if (Object.hasOwn(given, "Unknown"))
      throw mistake("union", '"Unknown" is the name of the fallback. Rename the case')
  }
  if (cases.length + groups.length === 0) throw mistake("union", "it needs at least one case")
  return { cases, groups }
}
