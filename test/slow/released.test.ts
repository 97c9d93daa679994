// A fuzzer that finds nothing proves little. This one must find the silent faults that version 0.1.0 had.
import { expect, it } from "@effect/vitest"
import { checkReadsBack } from "../fuzz/trees/readsBack.js"
import { newTally, tryTree } from "../fuzz/trees/search.js"
import { partOf, treeOf } from "../fuzz/trees/tree.js"
import { checkOutReleased, importFrom } from "../release/released.js"

const released = await importFrom(checkOutReleased())
const rounding = ["half", "single", "quantized", "angle"]

/** The first violation of `property` whose simplest tree has one kind from each of `groups`, and no other. */
const search = (property, groups) => {
  const hasAll = (kinds) => groups.every((group) => group.some((kind) => kinds.includes(kind)))
  for (let seed = 0; seed < 20_000; seed++) {
    if (!hasAll([...partOf(treeOf(seed, true), true).used])) continue
    const found = tryTree((...args) => checkReadsBack(released, ...args), seed, newTally(), true)
    if (found?.property === property && hasAll(found.kinds) && found.kinds.length === groups.length) return found
  }
  return undefined
}

it.each([
  ["a Ref that holds the value before rounding", "what encodes reads back", [["when"], rounding]],
  ["an end that is tested before rounding", "what encodes reads back", [["arrayUntil"], rounding]],
  ["look-ahead at the end of a target", "what encodes reads back", [["pointers"], ["line"]]],
  ["look-ahead at the end of a frame", "the frames of a stream read back", [["line"]]],
  ["a union that makes a plain object of an instance", "what encodes reads back", [["unionOfInstances"]]],
  ["a union that overwrites the tag of another", "what decodes encodes", [["unionOfUnion"]]]
])("finds in 0.1.0 %s", (_, property, groups) => expect(search(property, groups)).toBeDefined())
