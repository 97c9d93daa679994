import { expect, it } from "@effect/vitest"
import { readdirSync, readFileSync } from "node:fs"
import { dirname, join, relative } from "node:path"

/** A file may import from its own room and from those before it. */
const rooms = [
  /^(Codec|Encodable)\./,
  ...["failure", "cursor", "tree", "layout", "parts", "engines"].map((room) => new RegExp(`^internal/${room}/[^/]+$`)),
  /^Bit(Reader|Writer)\./,
  /^(primitives|combinators)\//,
  /^(run\w*|index)\./,
  /^(integrations|inspect|vlcdef|source|ksy)\//,
  /^cli\//
]
const roomOf = (path) => rooms.findIndex((pattern) => pattern.test(path))
const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"))
const importsOf = (file) =>
  [...readFileSync(join("src", file), "utf8").matchAll(/^(?:import|export|\}).* from "([^"]+)"$/gm)].map(([, to]) => to)

const isAllowed = (file, target) => {
  if (target.startsWith(".")) return roomOf(relative(".", join(dirname(file), target))) <= roomOf(file)
  return target.startsWith("effect/") || file.startsWith("cli/") || (target === "yaml" && file.startsWith("ksy/"))
}

it("the inspector does not know of Kaitai Struct", () =>
  expect(
    files.filter((file) => file.startsWith("inspect/") && importsOf(file).some((target) => target.includes("/ksy/")))
  ).toEqual([]))

it("every file is in a room", () => expect(files.filter((file) => roomOf(file) < 0)).toEqual([]))

it("imports, of types too, point one way, and only the command line uses Node", () =>
  expect(
    files.flatMap((file) =>
      importsOf(file)
        .filter((target) => !isAllowed(file, target))
        .map((target) => `${file} imports ${target}`)
    )
  ).toEqual([]))
