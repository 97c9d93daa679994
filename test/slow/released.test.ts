// A fuzzer that finds nothing proves little. This one must find the silent faults that the releases had.
import { describe, expect, it } from "@effect/vitest"
import { scenes } from "../fuzz/scenes/scenes.js"
import { newTally } from "../fuzz/trees/search.js"
import { partOf, treeOf } from "../fuzz/trees/tree.js"
import { releasedVersion } from "../fuzz/versions.js"

const [first, second] = [await releasedVersion("0.1.0"), await releasedVersion("0.2.0")]
const rounding = ["half", "single", "quantized", "angle"]
const READS_BACK = "what encodes reads back"

const kindsIn = ({ kind, children }) => [kind, ...children.flatMap(kindsIn)]

/** The first violation of `property` whose simplest tree has one kind from each of `groups`, and no other. */
const search = (version, property, groups) => {
  const hasAll = (kinds) => groups.every((group) => group.some((kind) => kinds.includes(kind)))
  for (let seed = 0; seed < 300_000; seed++) {
    const tree = treeOf(seed, version.release)
    if (!hasAll(kindsIn(tree))) continue
    const { used } = partOf(tree, version)
    // A large tree takes long to shrink, and mostly to another fault.
    if (used.size > groups.length + 3 || !hasAll([...used])) continue
    const found = scenes.trees(version, seed, newTally())
    if (found?.property === property && hasAll(found.kinds) && found.kinds.length === groups.length) return found
  }
  return undefined
}

describe("in 0.1.0", () => {
  it.each([
    ["a Ref that holds the value before rounding", READS_BACK, [["when"], rounding]],
    ["an end that is tested before rounding", READS_BACK, [["arrayUntil"], rounding]],
    ["look-ahead at the end of a target", READS_BACK, [["pointers"], ["line"]]],
    ["look-ahead at the end of a frame", "the frames of a stream read back", [["line"]]],
    ["a union that makes a plain object of an instance", READS_BACK, [["unionOfInstances"]]],
    ["a union that overwrites the tag of another", "what decodes encodes", [["unionOfUnion"]]]
  ])("finds %s", (_, property, groups) => expect(search(first, property, groups)).toBeDefined())
})

describe("in 0.2.0", () => {
  it.each([
    ["a oneOf that drops a key behind lazy", READS_BACK, [["oneOfByKey"], ["lazy"]]],
    ["a oneOf that drops a key behind a pointer with none", READS_BACK, [["oneOfByKey"], ["nullable"]]],
    ["a oneOf that drops a key behind keepUnclaimed", READS_BACK, [["oneOfByKey"], ["allClaimed"]]],
    ["a oneOf that drops a key behind dynamic", READS_BACK, [["oneOfByKey"], ["dynamic"]]],
    ["an item that is the terminator but for a key", READS_BACK, [["terminatedBySpecial"]]],
    ["a value that is the sentinel but for a key", READS_BACK, [["sentinelOfSpecial"]]],
    ["a constant with an extra key", READS_BACK, [["constantOfSpecial"]]],
    ["a Ref that holds an extra key", READS_BACK, [["width"], ["struct"]]],
    ["a predicate that sees an extra key", READS_BACK, [["refineOfKeys"]]],
    ["a checksum that sees an extra key", READS_BACK, [["sumOfValue"]]],
    ["a void codec whose key is required", "a valid value encodes", [["voidField"]]],
    ["a flag that only the first of two fields can set", "a valid value encodes", [["flagOfTwo"]]]
  ])("finds %s", (_, property, groups) => expect(search(second, property, groups)).toBeDefined())

  it.each([
    ["a lazy value that is copied under another key", "contexts", "an unread value reads back under another key"],
    ["a raw error when compiling is refused later", "tiers", "a refusal to compile changes nothing"],
    ["wide levels that fill the call stack in encoding", "depths", "maxDepth levels encode"],
    ["wide levels that fill the call stack in decoding", "depths", "maxDepth levels read back"],
    ["shared targets that do not decode", "sharing", "shared targets read back"],
    ["shared targets that decode only in memory", "sharing", "shared targets read back from a source"]
  ])("finds %s", (_, scene, property) => {
    const finds = (_, seed) => scenes[scene](second, seed, newTally())?.property === property
    expect(Array.from({ length: 200 }).some(finds)).toBe(true)
  })
})
