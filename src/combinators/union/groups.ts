import { show } from "../../internal/failure/show.js"
import type { Emitter, ReadEmitter } from "../../internal/tree/emitters.js"
import { emitStructValue, type Member } from "../../internal/tree/Layout.js"
import type { Group } from "../../internal/tree/shape.js"
import { placesIn } from "../struct/fields.js"
import { coreOf, emitTagged, tagged } from "./tagging.js"

// Cases that take several tags. Their values say which one they met.

type Tags = Group["tags"]

export const takesTag = (tags: Tags, tag: unknown): boolean => {
  if (tags === undefined || !("min" in tags)) return tags?.includes(tag) ?? true
  return typeof tag === typeof tags.min && (tag as number) >= tags.min && (tag as number) <= tags.max
}

/** The tags that stand for a group when it is defined: all of a list, and the ends of a range. */
export const samplesOf = (tags: Tags): ReadonlyArray<unknown> =>
  tags === undefined ? [] : "min" in tags ? [tags.min, tags.max] : tags

/** A list of up to so many tags is compared in line. */
const FEW_TAGS = 8

/** The source of `takesTag`. */
export const emitTakes = (g: Emitter, tags: Tags, tag: string): string => {
  if (tags === undefined) return "true"
  if ("min" in tags)
    return `typeof ${tag} === "${typeof tags.min}" && ${tag} >= ${g.literal(tags.min)} && ${tag} <= ${g.literal(tags.max)}`
  return tags.length > FEW_TAGS
    ? `${g.constant(new Set(tags))}.has(${tag})`
    : tags.map((known) => `${tag} === ${g.literal(known)}`).join(" || ")
}

/** Gives the index of the first group that takes a tag, or -1. Those of a byte are looked up. */
export const finderOf = (groups: ReadonlyArray<Group>): ((tag: unknown) => number) => {
  const listed = new Map(
    groups.flatMap(({ tags }, k) => (Array.isArray(tags) ? tags.map((tag) => [tag, k] as const) : []))
  )
  const others = [...groups.keys()].filter((k) => !Array.isArray(groups[k].tags))
  const search = (tag: unknown): number => listed.get(tag) ?? others.find((k) => takesTag(groups[k].tags, tag)) ?? -1
  if (groups.length < 2) return search
  const ofByte = Int32Array.from({ length: 256 }, (_, byte) => search(byte))
  return (tag) => (typeof tag === "number" && (tag & 255) === tag ? ofByte[tag] : search(tag))
}

/** The whole value, from the tag and what the group's node has given. */
export const joined = ({ name, node }: Group, tag: unknown, value: unknown): unknown =>
  // The fields of a struct are known not to clash.
  node.isVoid || coreOf(node).kind === "Struct"
    ? { _tag: name, tag, ...(value as object) }
    : tagged(node, { _tag: name, tag }, value)

export const emitJoined = (g: ReadEmitter, { name, node }: Group, tag: string, value: string): string => {
  const core = coreOf(node)
  if (!node.isVoid && core.kind !== "Struct")
    return emitTagged(g, node, `{ _tag: ${g.literal(name)}, tag: ${tag} }`, value)
  const keys = core.kind === "Struct" ? placesIn(core)().visible : []
  const members = keys.map((key): Member => [key, `${value}[${g.literal(key)}]`])
  return emitStructValue(g, false, name, [["tag", tag], ...members])
}

export const showTags = (tags: NonNullable<Tags>): string =>
  "min" in tags
    ? `${show(tags.min)} to ${show(tags.max)}`
    : `one of ${tags.slice(0, 12).map(show).join(", ")}${tags.length > 12 ? ", …" : ""}`
