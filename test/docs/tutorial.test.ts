import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { ascii, decodeError, engines, fixture } from "../support/check.js"
import { folderWith } from "../support/project.js"
import { prelude, programs, withAssertions } from "./blocks.js"

const { code } = programs.find(({ name }) => name === "docs/tutorial.md")
const folder = folderWith({ "prelude.ts": prelude, "tutorial.ts": `${withAssertions(code)}\nexport { Wav }` })
const { Wav } = await import(`${folder}/tutorial.ts`)

it.each([
  ["u8", 8],
  ["s16le", 16],
  ["s24le", 24]
])("the tutorial's WAV reads and writes ffmpeg's pcm_%s", (kind, bits) => {
  const file = fixture(`tone-${kind}.wav`)
  const widened = Buffer.from(fixture(`tone-${kind}.samples`))
    .toString()
    .trim()
    .split("\n")
  for (const options of engines) {
    const wav = Codec.decodeSync(Wav, options)(file)
    expect(wav.body.chunks.at(-1).content.samples).toEqual(Int32Array.from(widened, (sample) => sample >> (32 - bits)))
    expect(Codec.encodeSync(Wav, options)(wav)).toEqual(file)
  }
})

it("the tutorial's WAV says why it cannot read a file", () => {
  const file = fixture("tone-s24le.wav")
  const withoutFormat = file.slice()
  withoutFormat.set(ascii("junk"), 12)
  expect([file.with(34, 32), file.with(44, 3), withoutFormat].map((bytes) => decodeError(Wav, bytes).message)).toEqual(
    [/only 8, 16 and 24 bits/, /not PCM/, /before its format/].map((pattern) => expect.stringMatching(pattern))
  )
})
