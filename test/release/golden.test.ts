import { it } from "@effect/vitest"
import { additions } from "../support/additions.js"
import { expectWire } from "../support/check.js"

it.each(Object.entries(additions))("the bytes of %s stay as they are", (_, [codec, value, bytes]) =>
  expectWire(codec, value, bytes)
)
