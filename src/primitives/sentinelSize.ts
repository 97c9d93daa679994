import type { Codec } from "../Codec.js"
import { optional } from "../combinators/optional.js"
import { refine } from "../combinators/transform.js"
import { emitBranches } from "../internal/parts/control.js"
import { narrowed } from "../internal/parts/determinant.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { eitherOf, exactly } from "../internal/tree/extent.js"
import { ALTERS, asCodec, asItIs, define, MAPS, Node, nodeOf, type NodeSpec, RESHAPES } from "../internal/tree/Node.js"

// A size that is a `sentinel` makes an `Option` of what it sizes: an `optional` whose flag looks at the size.

export interface Sentinel {
  readonly inner: Node
  readonly value: unknown
  readonly isNone: (decoded: unknown) => boolean
  readonly isNoneSource: (g: Emitter, decoded: string) => string
}

/** Where it is true it takes no bits, and leaves the size to be read again. Where it is false it is the sentinel. */
const flagOf = ({ inner, value, isNone, isNoneSource }: Sentinel, label: string): Codec<boolean> =>
  define({
    label,
    shape: { kind: "Leaf", domain: { kind: "OneOf", values: [false, true] } },
    extent: eitherOf([inner, exactly(0)]),
    children: [inner],
    absorbs: ALTERS | RESHAPES | MAPS,
    readBack: asItIs,
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => {
        const { position } = r
        return !isNone(read(r)) && (r.seek(position), true)
      }
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, present) => void (present || write(w, value))
    },
    emitRead: (g) => {
      g.flush()
      const { phase } = g
      const back = `i = ${g.value("i")}${phase === undefined ? `; b = ${g.value("b")}` : ""}`
      const present = g.value(`!(${isNoneSource(g, g.read(inner))})`)
      emitBranches(g, [
        [`if (${present})`, () => (g.line(back), void (g.phase = phase))],
        ["else", () => {}]
      ])
      return present
    },
    emitWrite: (g, present) =>
      emitBranches(g, [
        [`if (${present})`, () => {}],
        ["else", () => g.write(inner, g.value(g.literal(value)))]
      ])
  })

export const asSizeOf =
  (sentinel: Sentinel, label: string): NonNullable<NodeSpec["asSize"]> =>
  (sized, least) => {
    const { inner, value, isNone } = sentinel
    const size = asCodec<number>(inner)
    const reserved = (stored: unknown): string =>
      `a size of ${narrowed(stored)} cannot be stored, because that means None`
    const mayCollide = !((value as number) < least)
    const body = sized(mayCollide ? refine(size, (stored) => !isNone(stored), reserved) : size)
    const { spec } = nodeOf(optional(body, flagOf(sentinel, label)), "sentinel")
    return define({ ...spec, extent: eitherOf([nodeOf(body, "sentinel"), inner]) })
  }
