import type { Codec } from "../Codec.js"
import { emitSizeRead, emitSourceWrite } from "./compiler/source.js"
import { inSequence, wholeBytes } from "./extent.js"
import { define } from "./node.js"
import type { Reader } from "./Reader.js"
import { sizeOf, sizeRange, sizeReader, sourceExtent, sourceWriter, withSource } from "./source.js"
import { allocate, type Writer } from "./Writer.js"

/** A value that is a run of whole bytes. The functions throw a `Failure` for what they cannot convert. */
export interface Content<A> {
  readonly decode: (bytes: Uint8Array, start: number, length: number) => A
  /** Checks the value and returns its length in bytes. */
  readonly measure: (value: unknown) => number
  readonly encode: (value: A, bytes: Uint8Array, start: number, length: number) => void
}

export const readContent = <A>(r: Reader, content: Content<A>, length: number): A => {
  if (r.bit !== 0) return content.decode(r.take(length), 0, length)
  r.need(length * 8)
  r.index += length
  return content.decode(r.bytes, r.index - length, length)
}

/** Longer content goes through `Writer.put`, which lets a sink take it in pieces. */
const DIRECT_BYTES = 4096

export const writeContent = <A>(w: Writer, content: Content<A>, value: A, length: number): void => {
  if (w.bit === 0 && (length <= DIRECT_BYTES || w.sink === undefined)) {
    w.room(length * 8)
    content.encode(value, w.bytes, w.index, length)
    w.index += length
  } else if (value instanceof Uint8Array) {
    w.put(value)
  } else {
    const bytes = allocate(length)
    content.encode(value, bytes, 0, length)
    w.put(bytes)
  }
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
    ...withSource(size, [], measure),
    label: encoding === undefined ? name : `${name}(${encoding})`,
    shape: { kind: "Payload", size, encoding },
    extent: inSequence([sourceExtent(size), wholeBytes(...sizeRange(size))]),
    takesRest: size === undefined ? "always" : "never",
    reader: (engine) => {
      const readSize = size === undefined ? (r: Reader): number => r.restLength() : sizeReader(size, engine, "length")
      return (r) => read(r, readSize(r))
    },
    writer: (engine) => {
      const writeSize = size && sourceWriter(size, engine)
      return (w, value) => {
        const length = measure(value)
        writeSize?.(w, length)
        write(w, value, length)
        if (size === undefined) w.seal()
      }
    },
    emitRead:
      size &&
      ((g, self) => {
        const length = emitSizeRead(g, size)
        if (g.phase !== 0) return g.callWith(self, read, 0, length)
        g.need(`${length} * 8`)
        const value = g.attempt(g.apply(content.decode, "u", "i", length))
        g.line(`i += ${length}`)
        return value
      }),
    emitWrite:
      size &&
      ((g, value, self) => {
        const length = g.attempt(g.apply(measure, value))
        emitSourceWrite(g, size, length)
        g.flush()
        const call = (): unknown => g.callWith(self, write, 0, value, length)
        const direct = (): void => {
          g.room(length)
          g.line(`${g.apply(content.encode, value, "u", "i", length)}; i += ${length}`)
        }
        if (g.phase !== 0) call()
        else if (g.presized) direct()
        else
          g.branches([
            [`if (${length} <= ${DIRECT_BYTES})`, direct],
            ["else", call]
          ])
      })
  })
}
