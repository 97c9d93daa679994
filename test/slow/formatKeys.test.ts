// The JSON of a named format keeps its keys, and may gain more. So add to formatKeys.json, and never take from it.
import { expect, it } from "@effect/vitest"
import { catalogue } from "../../examples/catalogue.js"
import { node } from "../support/project.js"
import { bitcodec } from "../support/watch.js"
import { keysOf, samples } from "./formatKeys.js"
import pinned from "./formatKeys.json" with { type: "json" }

const run = (command, id, input, encoding) => {
  const { stdout, stderr } = node([bitcodec, command, id, "-"], { input: Buffer.from(input), encoding })
  expect(String(stderr)).toBe("")
  return stdout
}

it("pins every format that has keys of its own", () =>
  expect(catalogue.map(({ id }) => id).filter((id) => id !== "messagepack" && id !== "cbor")).toEqual(
    Object.keys(pinned)
  ))

it.each(Object.keys(pinned))("the JSON of %s has its keys, and encodes again", (id) => {
  const texts = samples[id].map((bytes) => run("decode", id, bytes, "utf8"))
  expect(keysOf(texts.map((text) => JSON.parse(text)))).toMatchObject(pinned[id])
  expect(run("decode", id, run("encode", id, texts[0], "buffer"), "utf8")).toBe(texts[0])
})
