// Void codecs behind a wrapper that does not show, at definition, that they are void.
import { optionOf } from "./combinators.js"
import { filler } from "./leaves.js"
import { around, few, listOf, part, record, suspended } from "./parts.js"
import { NOTHING } from "./values.js"

const disguised = (t, { source } = filler(t)) =>
  part(
    t.random.pick([suspended(source), `C.transform(${source}, { decode: () => {}, encode: () => {} })`]),
    () => undefined,
    () => undefined
  )

export const voidLeaves = {
  voidItems: (t, item = disguised(t)) => listOf(`C.array(${item.source}, u8)`, item, few),
  voidOption: (t, inner = disguised(t)) => optionOf(`C.optional(${inner.source}, C.bool)`, inner),
  marker: (t) =>
    part(
      `C.transform(${filler(t).source}, { decode: () => "mark", encode: () => {} })`,
      () => "mark",
      () => "mark"
    )
}

export const voidCombinators = {
  // A value leaves the key out, as its type does.
  voidField: (t, v = t.child()) => around(record({ v }), record({ [NOTHING]: disguised(t), v }).source)
}
