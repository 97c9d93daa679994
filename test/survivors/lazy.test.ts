// What injected faults showed to be untested in `lazy`.
import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { ascii, engines } from "../support/check.js"

it.each(engines)("passes over all the rest of its region (%o)", (options) => {
  const text = "0123456789abcdef"
  const value = Codec.decodeSync(Codec.lazy(Codec.string()), options)(ascii(text))
  expect(value.get()).toBe(text)
})
