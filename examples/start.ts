// npm start -- FILE: decodes a file, prints its layout, encodes it again and compares.
import { readFileSync } from "node:fs"
import { resolve } from "node:path"
import { fileURLToPath } from "node:url"
import * as Codec from "effect-bitcodec"
import { inspect, toText } from "effect-bitcodec/inspect"
import { adviceFor } from "./catalogue.js"
import { recognise, sampleOf } from "./formats.js"
import { sameContent } from "./sameContent.js"

const report = (path: string): string => {
  const bytes = new Uint8Array(readFileSync(path))
  const format = recognise(bytes, path)
  if (format === undefined) throw new Error(["its format is unknown.", ...adviceFor(sampleOf(bytes))].join("\n"))
  const maxItems = format.name === "PNG" || format.name === "JPEG" ? 12 : 2
  const inspection = inspect(format.codec, { maxItems, maxFields: 1000 })(bytes)
  const { value, error } = inspection
  if (error !== undefined) throw error
  const again = Codec.encodeSync(format.codec, { compile: true })(value)
  const same = Buffer.compare(again, bytes) === 0
  const { content = (whole: unknown) => whole } = format
  if (!same && !sameContent(content(Codec.decodeSync(format.codec)(again)), content(value)))
    throw new Error("encoding it again gives other content")
  const verdict = same
    ? "the bytes match"
    : `the content matches, in ${again.length} bytes of this encoder's own choosing`
  return [
    toText(inspection, { maxItems, color: process.stdout.isTTY }),
    "",
    ...(format.extras?.(value) ?? []).map((extra) => `It has ${extra}.`),
    `${format.name}, ${bytes.length} bytes: encoded again, and ${verdict}`
  ].join("\n")
}

// npm runs a script in the project's folder, and tells it where the user was.
const [, , given] = process.argv
const path =
  given === undefined
    ? fileURLToPath(new URL("fixtures/gradient.png", import.meta.url))
    : resolve(process.env["INIT_CWD"] ?? "", given)
try {
  console.log(report(path))
} catch (error) {
  console.error(`${given ?? path}: ${(error as Error).message}`)
  process.exitCode = 1
}
