import { expect } from "vitest"
import * as Codec from "effect-bitcodec"
import { fromJson } from "../../src/cli/fromJson.js"
import { toJson } from "../../src/cli/toJson.js"
import { engines } from "../support/check.js"

export const joined = (...parts) => new Uint8Array(Buffer.concat(parts))

/** What `bitcodec encode` makes of the output of `bitcodec decode`. */
export const throughJson = (value) => fromJson(JSON.parse([...toJson(value)].join("")))

/** Decodes a file, and checks that it encodes back byte for byte: on both engines, and through JSON. */
export const expectKept = (codec, bytes) =>
  engines.map((options) => {
    const value = Codec.decodeSync(codec, options)(bytes)
    const again = Codec.encodeSync(codec, options)(options.compile ? value : throughJson(value))
    expect(Buffer.compare(again, bytes), "the bytes come back").toBe(0)
    return value
  })[0]
