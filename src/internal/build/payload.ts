import type { Codec } from "../../Codec.js"
import type { Reader } from "../cursor/Reader.js"
import { restLength, takeBytes } from "../cursor/reading.js"
import { allocate, type Writer } from "../cursor/Writer.js"
import { putBytes, seal } from "../cursor/writing.js"
import type { WriteEmitter } from "../tree/emitters.js"
import { inSequence, isFixed, wholeBytes } from "../tree/extent.js"
import { define, type Node } from "../tree/Node.js"
import type { Determinant } from "../tree/shape.js"
import { emitBranches } from "./control.js"
import { determinantExtent, determinantWriter, sizeOf, sizeRange, sizeReader, withDeterminant } from "./determinant.js"
import { emitDeterminantWrite, emitSizeRead } from "./emitDeterminant.js"

/** A value that is a run of whole bytes. The functions throw a `Failure` for what they cannot convert. */
export interface Content<A> {
  readonly decode: (bytes: Uint8Array, start: number, length: number) => A
  /** Checks the value and returns its length in bytes. */
  readonly measure: (value: unknown) => number
  readonly encode: (value: A, bytes: Uint8Array, start: number, length: number) => void
  /** Copies a value if that is quick and it has one byte for each element, and says whether it did. */
  readonly tryCopy?: ((value: unknown, bytes: Uint8Array, start: number) => boolean) | undefined
}

export const readContent = <A>(r: Reader, content: Content<A>, length: number): A => {
  if (r.bit !== 0) return content.decode(takeBytes(r, length), 0, length)
  r.need(length * 8)
  r.index += length
  return content.decode(r.bytes, r.index - length, length)
}

/** Longer content goes through `putBytes`, which lets a sink take it in pieces. */
const DIRECT_BYTES = 4096

export const writeContent = <A>(w: Writer, content: Content<A>, value: A, length: number): void => {
  if (w.bit === 0 && (length <= DIRECT_BYTES || w.sink === undefined)) {
    w.room(length * 8)
    content.encode(value, w.bytes, w.index, length)
    w.index += length
  } else if (value instanceof Uint8Array) {
    putBytes(w, value)
  } else {
    const bytes = allocate(length)
    content.encode(value, bytes, 0, length)
    putBytes(w, bytes)
  }
}

const emitWrite = <A>(
  g: WriteEmitter,
  value: string,
  self: Node,
  size: Determinant,
  content: Content<A>,
  write: unknown
): void => {
  const prefix = determinantExtent(size)
  g.flush()
  // Where the size's own width is known, the content can go in behind it while it is being measured.
  const ahead =
    content.tryCopy !== undefined &&
    isFixed(prefix) &&
    g.phaseAfter(prefix.min) === 0 &&
    (size.kind !== "Stored" || size.node.weight === 1)
  const copied = ahead ? g.value(g.apply(content.tryCopy, value, "u", `i + ${(g.phase! + prefix.min) / 8}`)) : "false"
  const length = g.attempt(`${copied} ? ${value}.length : ${g.apply(content.measure, value)}`)
  emitDeterminantWrite(g, size, length)
  g.flush()
  const call = (): unknown => g.callWith(self, write, 0, value, length)
  const direct = (): void => {
    g.room(length)
    g.line(`${g.apply(content.encode, value, "u", "i", length)}; i += ${length}`)
  }
  if (g.phase !== 0) return void call()
  const rest = g.presized
    ? ([["else", direct]] as const)
    : ([
        [`else if (${length} <= ${DIRECT_BYTES})`, direct],
        ["else", call]
      ] as const)
  emitBranches(g, [[`if (${copied})`, () => g.line(`i += ${length}`)], ...rest])
}

/** Content with a size, or up to the end of the region. */
export const payload = <A>(
  name: string,
  given: unknown,
  encoding: string | undefined,
  content: Content<A>
): Codec<A> => {
  const size = given === undefined ? undefined : sizeOf(given, name)
  const { measure } = content
  const read = (r: Reader, length: number): A => readContent(r, content, length)
  const write = (w: Writer, value: unknown, length: number): void => writeContent(w, content, value as A, length)
  return define({
    ...withDeterminant(size, [], measure),
    label: encoding === undefined ? name : `${name}(${encoding})`,
    shape: { kind: "Payload", size, encoding },
    extent: inSequence([determinantExtent(size), wholeBytes(...sizeRange(size))]),
    takesRest: size === undefined ? "always" : "never",
    reader: (engine) => {
      const readSize = size === undefined ? (r: Reader): number => restLength(r) : sizeReader(size, engine, "length")
      return (r) => read(r, readSize(r))
    },
    writer: (engine) => {
      const writeSize = size && determinantWriter(size, engine)
      return (w, value) => {
        const length = measure(value)
        writeSize?.(w, length)
        write(w, value, length)
        if (size === undefined) seal(w)
      }
    },
    emitRead:
      size &&
      ((g, self) => {
        const length = emitSizeRead(g, size)
        if (g.phase !== 0) return g.callWith(self, read, 0, length)
        g.line(`if (${length} > end - i) { ${g.handOver()}; ${g.fail(`r.short(${length} * 8)`)} }`)
        const value = g.attempt(g.apply(content.decode, "u", "i", length))
        g.line(`i += ${length}`)
        return value
      }),
    emitWrite: size && ((g, value, self) => emitWrite(g, value, self, size, content, write))
  })
}
