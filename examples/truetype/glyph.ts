// One outline of the glyf table: contours of its own, or other glyphs put together.
import * as Codec from "effect-bitcodec"

const { array, bool, compute, extend, int, struct, uint, when } = Codec

const [u16, i16] = [uint(16), int(16)]
const Box = struct({ xMin: i16, yMin: i16, xMax: i16, yMax: i16 })

/** A short step has its sign in `same`. For any other, `same` says that it is zero and not stored. */
const Run = struct({
  reserved: uint(1),
  overlaps: bool,
  ySame: bool,
  xSame: bool,
  isRepeated: Codec.derived(bool),
  yShort: bool,
  xShort: bool,
  onCurve: bool
}).pipe(extend(({ isRepeated }) => ({ repeats: when(isRepeated, uint(8), 0) })))
type Run = typeof Run.Type

const Negative = Codec.transform(uint(8), { decode: (n) => 0 - n, encode: (n: number) => 0 - n })
const steps = { plus: uint(8), minus: Negative, long: i16, zero: uint(0) }

type Kind = keyof typeof steps
const kindOf = (short: boolean, same: boolean): Kind => (short ? (same ? "plus" : "minus") : same ? "zero" : "long")

const stepsOf = (runs: Codec.Ref<Array<Run>>, kind: (run: Run) => Kind) => {
  const kinds = compute([runs], (all) => {
    const each: Array<Kind> = []
    for (const run of all) for (let k = 0; k <= run.repeats; k++) each.push(kind(run))
    return each
  })
  return array(
    (index) =>
      Codec.dynamic(
        compute([kinds, index], (all, k) => all[k]),
        (one) => steps[one]
      ),
    compute([kinds], (all) => all.length)
  )
}

const Simple = struct({ contourCount: Codec.derived(i16), box: Box }).pipe(
  extend(({ contourCount }) => ({ contourEnds: array(u16, contourCount), instructions: Codec.bytes(u16) })),
  extend(({ contourEnds }) => ({
    runs: Codec.loop({
      initial: compute([contourEnds], (ends) => (ends.at(-1) ?? -1) + 1),
      item: Run,
      next: (points, run) => points - run.repeats - 1,
      done: (points) => points <= 0
    })
  })),
  extend(({ runs }) => ({
    dx: stepsOf(runs, (run) => kindOf(run.xShort, run.xSame)),
    dy: stepsOf(runs, (run) => kindOf(run.yShort, run.ySame))
  }))
)

const [WORDS, SCALE, MORE, XY_SCALE, MATRIX, INSTRUCTIONS] = [0x1, 0x8, 0x20, 0x40, 0x80, 0x100]

const Component = extend(struct({ flags: u16, glyph: u16 }), ({ flags }) => ({
  arguments: array(int(compute([flags], (bits) => (bits & WORDS ? 16 : 8))), 2),
  scale: array(
    i16,
    compute([flags], (bits) => (bits & SCALE ? 1 : bits & XY_SCALE ? 2 : bits & MATRIX ? 4 : 0))
  )
}))

const Composite = struct({
  // It should be -1, and any negative number means the same.
  contourCount: Codec.oneOf([Codec.constant(i16, -1), Codec.padding(16)]),
  box: Box,
  components: Codec.arrayUntil(Component, ({ flags }) => !(flags & MORE))
}).pipe(
  extend(({ components }) => ({
    instructions: when(
      compute([components], (all) => all.some(({ flags }) => flags & INSTRUCTIONS)),
      Codec.bytes(u16)
    )
  }))
)

/** With no contours, a glyph may end after its box. */
const Empty = struct({ contourCount: Codec.constant(i16, 0), box: Box })

export const Glyph = Codec.union(Codec.peek(i16, Math.sign), {
  Simple: [1, Simple],
  Empty: [0, Empty],
  Composite: [-1, Composite]
})
export type Glyph = typeof Glyph.Type
