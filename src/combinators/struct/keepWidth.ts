import type { Codec } from "../../Codec.js"
import { Writer } from "../../internal/cursor/Writer.js"
import { putBytes } from "../../internal/cursor/writing.js"
import { interpreter } from "../../internal/engines/interpreter.js"
import { checkInteger, invalid } from "../../internal/failure/Failure.js"
import { mistake, requireFunctions } from "../../internal/failure/mistakes.js"
import { plural } from "../../internal/failure/show.js"
import { type Check, checkLater } from "../../internal/layout/checks.js"
import { writeApart } from "../../internal/layout/scope.js"
import { emitBranches, emitThereAndBack, withBoundsChecks } from "../../internal/parts/control.js"
import { exactly, wholeBytes } from "../../internal/tree/extent.js"
import { cellsFor } from "../../internal/tree/inScope.js"
import {
  around,
  asCodec,
  asItIs,
  define,
  type Engine,
  Node,
  nodeOf,
  type NodeSpec,
  refOf
} from "../../internal/tree/Node.js"
import { valueOfChild } from "../../internal/tree/readBack.js"
import type { RefNode } from "../../internal/tree/refs.js"
import type { Determinant } from "../../internal/tree/shape.js"
import { WRONG_KIND } from "../../internal/tree/Trial.js"
import { oneOf } from "../oneOf/oneOf.js"
import { extend } from "./dependent.js"
import { exactWidths } from "./fieldRefs.js"
import { type Fields, type Struct, struct } from "./struct.js"
import { fieldsOf } from "./structNode.js"

/** The longest varint that a codec of numbers decodes. */
const MAX_VARINT = 10

/** No format pads a number further, and a wrong width must not fill the memory. */
const MAX_BYTES = 1024

/** Looks ahead for the number of bytes that `number` takes. */
const widthOf = (number: Node): Codec<number> =>
  define({
    label: `width of ${number.label}`,
    shape: { kind: "Unstored", ref: undefined },
    extent: exactly(0),
    children: [number],
    absorbs: -1,
    readBack: asItIs,
    reader: (engine) => {
      const read = engine.reader(number)
      return (r) => {
        const { position } = r
        read(r)
        const bits = r.position - position
        r.seek(position)
        return bits / 8
      }
    },
    writer: () => (_, width) => void checkInteger(width ?? 0, 0, mostBytes(number)),
    emitRead: (g) => {
      g.flush()
      const start = g.value("i")
      return emitThereAndBack(g, () => (withBoundsChecks(g, () => g.read(number)), g.value(`i - ${start}`)))
    },
    emitWrite: (g, width) => void g.attempt(g.apply(checkInteger, `${width} ?? 0`, "0", `${mostBytes(number)}`))
  })

/** `width` for a struct whose later fields depend on it. They are laid out by the one that is given, so it may not grow. */
const exactWidth = (width: Node, number: Node): Node => {
  const fix = "Other fields depend on the width, so give it exactly"
  const cells = cellsFor(number)
  return new Node({
    ...width.spec,
    defers: true,
    writer: (engine) => {
      const [write, read] = [engine.writer(width), interpreter.reader(width)]
      return (w, given) => {
        if (given === undefined) throw invalid(`the field is missing. ${fix}`)
        write(w, given)
        const check: Check = (r) => {
          const taken = read(r) as number
          return taken === given ? undefined : `the number takes ${plural(taken, "byte")}, not ${given}. ${fix}`
        }
        checkLater(w, check, { cells, node: number })
      }
    },
    emitWrite: (g, given, self) => g.call(self, given)
  })
}

const mostBytes = ({ spec, max }: Node): number =>
  Math.min(spec.padsAs === undefined || max === Infinity ? max / 8 : MAX_VARINT, MAX_BYTES)

/** The groups of a varint, with more of them that add nothing to its value. */
const padded = (groups: Uint8Array, width: number, padsAs: NodeSpec["padsAs"]): Uint8Array => {
  if (groups.length >= width) return groups.slice()
  const isNegative = padsAs === "signed" && (groups.at(-1)! & 64) !== 0
  const all = new Uint8Array(width).fill(isNegative ? 127 : 0)
  all.set(groups, padsAs === "leading" ? width - groups.length : 0)
  return all.map((group, k) => (k < width - 1 ? group | 128 : group))
}

/** The same choice, but encoding passes over the forms that are too narrow. */
const withoutNarrow = (alternatives: ReadonlyArray<Node>, width: number): Node => {
  const refusing = (inner: Node): Node =>
    new Node({ ...inner.spec, shape: { kind: "Through", inner }, wraps: undefined, readBack: () => WRONG_KIND })
  return nodeOf(oneOf(alternatives.map((one) => asCodec(one.max < width * 8 ? refusing(one) : one))), "keepWidth")
}

/** `inner`, written in at least as many bytes as the Ref says. */
const atLeast = (inner: Node, ref: RefNode): Node => {
  const { shape, spec } = inner
  const choices: Array<Node | undefined> = []
  const writeIn = (engine: Engine): ((w: Writer, value: unknown, width: unknown) => void) => {
    const write = engine.writer(inner)
    return (w, value, width) => {
      const least = (width ?? 0) as number
      if (least * 8 <= inner.min) return write(w, value)
      if (shape.kind === "OneOf")
        return engine.writer((choices[least] ??= withoutNarrow(shape.alternatives, least)))(w, value)
      putBytes(w, padded(writeApart(w, write, value).bytes, least, spec.padsAs))
    }
  }
  return new Node({
    ...around(inner),
    ...valueOfChild(inner),
    label: inner.label,
    shape: { kind: "Through", inner },
    extent: wholeBytes(inner.min / 8, Math.max(inner.max / 8, mostBytes(inner))),
    wraps: inner,
    uses: [ref],
    reader: (engine) => engine.reader(inner),
    writer: (engine) => {
      const write = writeIn(engine)
      return (w, value) => write(w, value, ref.get())
    },
    emitRead: (g) => g.read(inner),
    emitWrite: (g, value) => {
      const width = g.value(g.ref(ref))
      const fills =
        spec.padsAs === "unsigned"
          ? ` || (typeof ${value} === "number" && ${width} < 5 && ${value} >= 1 << 7 * ${width} - 7)`
          : ""
      emitBranches(g, [
        [`if (!(${width} > ${inner.min / 8})${fills})`, () => g.write(inner, value)],
        ["else", () => void g.callWith(inner, writeIn(g.engine), 0, value, width)]
      ])
    }
  })
}

const firstWithBits = (nodes: ReadonlyArray<Node> = []): Node | undefined => nodes.find(({ max }) => max > 0)

const storedIn = (determinant: Determinant | undefined): Node | undefined =>
  determinant?.kind === "Stored" ? determinant.node : undefined

/** The child whose bytes come first, as they are and whatever the value is. */
const leadOf = ({ shape, spec }: Node): Node | undefined => {
  switch (shape.kind) {
    case "Array":
    case "Loop":
      return storedIn(shape.count)
    case "Optional":
      return storedIn(shape.flag)
    case "Enclosed":
      return shape.transformed ? undefined : shape.inner
    case "Pointer":
      return storedIn(shape.offset)
    case "Union":
      return storedIn(shape.tag)
    case "OneOf":
    case "Order":
    case "Terminated":
    case "When":
      return undefined
    default:
      return firstWithBits(spec.children)
  }
}

const startsWith = (node: Node | undefined, first: Node): boolean =>
  node !== undefined && (node.shape === first.shape || startsWith(leadOf(node), first))

/**
 * A struct that starts with a number which has forms of several widths, and remembers the one that it was stored in. The
 * number is a varint, or a `oneOf` of whole bytes. `fields` gets it to use as a value, a size or a count.
 *
 * The value has the number of bytes as `width`. Encoding uses at least so many, and more if the number needs them. Without
 * `width` it takes the shortest form. If later fields use `width` as a Ref, it must be given exactly.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Name = Codec.keepWidth(Codec.varint, (size) => ({ text: Codec.string(size) }))
 * Codec.decodeSync(Name)(Uint8Array.of(0x81, 0x00, 0x61)) // => { width: 2, text: "a" }
 * Codec.encodeSync(Name)({ width: 2, text: "bc" }) // => Uint8Array.of(0x82, 0x00, 0x62, 0x63)
 * Codec.encodeSync(Name)({ text: "bc" }) // => Uint8Array.of(0x02, 0x62, 0x63)
 * ```
 */
export const keepWidth = <N extends number | bigint, F extends Fields>(
  number: Codec<N>,
  fields: (number: Codec<N>) => F
): Struct<{ width: Codec<number> & { readonly "~Default": true } } & F> => {
  const inner = nodeOf(number, "keepWidth")
  requireFunctions("keepWidth", { "the second argument": fields })
  const isChoice = inner.shape.kind === "OneOf" && inner.phase === 0 && !inner.defers && !inner.opaque
  if (inner.spec.padsAs === undefined && !isChoice)
    throw mistake(
      "keepWidth",
      `the number must be a varint that is not strict, or a oneOf of whole bytes, but is ${inner.label}`
    )
  const least = nodeOf(widthOf(inner), "keepWidth")
  exactWidths.set(least.shape, exactWidth(least, inner))
  return extend(struct({ width: asCodec<number>(least) }), ({ width }) => {
    const kept = atLeast(inner, refOf(width, "keepWidth"))
    const given = fields(asCodec(kept))
    const first = firstWithBits(fieldsOf("keepWidth", given).map(({ node }) => node))
    if (startsWith(first, kept)) return given
    throw mistake("keepWidth", "the first field must start with the number that the function gets")
  }) as never
}
