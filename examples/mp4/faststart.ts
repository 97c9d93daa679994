// Moves the moov box of a film of any size in front of its media data.
import * as Effect from "effect/Effect"
import { decodeSource, encodeSource } from "effect-bitcodec/source"
import { open, run, save } from "../common/files.js"
import { Mp4 } from "./index.js"
import { faststart } from "./relocate.js"

run(
  Effect.gen(function* () {
    const [input, output, ...more] = process.argv.slice(2)
    if (output === undefined || more.length > 0)
      return yield* Effect.fail({ message: "usage: faststart.ts INPUT OUTPUT" })
    const boxes = yield* decodeSource(Mp4)(yield* open(input))
    yield* save(output, yield* encodeSource(Mp4)(yield* faststart(boxes)))
  })
)
