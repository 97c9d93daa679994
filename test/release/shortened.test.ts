import { expect, it } from "@effect/vitest"
import { readdirSync, readFileSync } from "node:fs"
import { shortened } from "../../tsup.config.js"
import { project } from "../support/project.js"

const names = shortened.join("|")

const filesWith = (folder, ending, pattern) =>
  readdirSync(folder, { recursive: true }).filter(
    (name) => name.endsWith(ending) && pattern.test(readFileSync(`${folder}/${name}`, "utf8"))
  )

it("names no shortened member in a string or a namespace, where the build cannot follow", () => {
  const inString = new RegExp(`[^.]\\.(${names})\\b|"(${names})" in |\\["(${names})"\\]|\\b(${names}): \\(\\) =>`)
  expect(filesWith(`${project}/node_modules/effect-bitcodec/dist`, ".js", inString)).toEqual([])
})

it("uses no shortened member in a node, which may meet the compiler of another copy", () => {
  const onEmitter = new RegExp(`\\b(g|r|w|spec|kit|shape|node)\\.(${names})\\b`)
  const own = /^(internal\/engines\/|internal\/parts\/fixed\.ts|primitives\/integer\.ts|ksy\/(print|check|read)\/)/
  expect(filesWith("src", ".ts", onEmitter).filter((name) => !own.test(name))).toEqual([])
})
