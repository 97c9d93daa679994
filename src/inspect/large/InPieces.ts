import type { Reader } from "../../internal/cursor/Reader.js"
import { restLength, skipBits, takeBytes } from "../../internal/cursor/reading.js"
import { engineFor } from "../../internal/engines/tiering.js"
import { sizeReader } from "../../internal/parts/determinant.js"
import type { Engine, Node, Read } from "../../internal/tree/Node.js"
import type { ByKind, Determinant } from "../../internal/tree/shape.js"
import { pagedEngine } from "../../source/paged.js"
import { SourceReader, WHOLE } from "../../source/SourceReader.js"
import type { Access } from "../record/Access.js"
import { choiceReader } from "./choice.js"
import { UnreadBytes } from "./UnreadBytes.js"

/** Shorter fields cost less to read than to come back to. */
const SHORT_BYTES = 1024

/** These hand their children's values on, and never look at them. */
const passing: ByKind<boolean> = {
  Struct: true,
  Unstored: false,
  Array: true,
  Terminated: true,
  Union: true,
  OneOf: true,
  Optional: true,
  When: true,
  Suspend: true,
  Dynamic: true,
  Order: true,
  Region: true,
  Enclosed: true,
  Pointer: true,
  Unclaimed: true,
  Leaf: false,
  Loop: false,
  Payload: false,
  Transform: false,
  Scaled: false,
  Sentinel: false,
  Tagged: false,
  Check: false,
  Default: false,
  Context: false,
  Through: false,
  Enumeration: false,
  Constant: false,
  Rule: false,
  Align: false,
  Checksummed: false,
  Lazy: false,
  Peek: false
}

const isLongBytes = ({ shape, max }: Node): boolean =>
  shape.kind === "Payload" && shape.encoding === undefined && shape.size !== "nul" && max > SHORT_BYTES * 8

const passesValues = ({ shape }: Node): boolean =>
  shape.kind === "Struct"
    ? shape.fields.every(({ node, cells }) => cells.length === 0 || !mayHoldLongBytes(node))
    : passing[shape.kind]

const mayHoldLongBytes = (node: Node): boolean =>
  node.once(mayHoldLongBytes, () => {
    const { opaque = false, children = [] } = node.spec
    return isLongBytes(node) || (passesValues(node) && (opaque || children.some(mayHoldLongBytes)))
  })

/** It has no parts to show, and may need its bytes in one array. */
const isPrimitive = ({ shape, spec, opaque, max }: Node): boolean =>
  shape.kind === "Payload" ? shape.size === "nul" : !spec.children?.length && !opaque && max > 0

/** The tools go through all of a file, so all of it counts towards the limits, as it does in memory. */
export class WholeFileReader extends SourceReader {
  override get spawn(): () => Reader {
    const { pages, limits } = this
    return () => new WholeFileReader(pages, limits)
  }

  override freeRereads(span: number): number {
    return span
  }
}

/** Reads a source that answers at once. A long `bytes` field that no code looks at becomes `UnreadBytes`. */
export class InPieces implements Access {
  readonly inMemory = false
  private readonly paged = pagedEngine(engineFor(undefined))
  /** The number of nodes under way that look at the value being read. */
  private onlookers = 0

  readonly fast: Engine = {
    observes: true,
    writer: this.paged.writer,
    reader: (node) =>
      mayHoldLongBytes(node) ? node.once(this, () => this.reader(node, this.fast)) : this.paged.reader(node)
  }

  reader(node: Node, engine: Engine): Read {
    const { shape, spec } = node
    if (isLongBytes(node)) return this.bytesReader((shape as { readonly size?: Determinant }).size, engine)
    if (isPrimitive(node)) return this.paged.reader(node)
    if (shape.kind === "OneOf" && engine !== this.fast) return choiceReader(node, this.fast, engine)
    return passesValues(node) ? spec.reader(engine) : this.counting(spec.reader(engine), (outer) => outer + 1)
  }

  forShow(read: Read): Read {
    return this.counting(read, () => 0)
  }

  private counting(read: Read, inner: (outer: number) => number): Read {
    return (r) => {
      const outer = this.onlookers
      this.onlookers = inner(outer)
      try {
        return read(r)
      } finally {
        this.onlookers = outer
      }
    }
  }

  private bytesReader(size: Determinant | undefined, engine: Engine): Read {
    const readLength = size === undefined ? restLength : sizeReader(size, engine, "length")
    return (r) => {
      const length = readLength(r)
      if (length <= SHORT_BYTES || this.onlookers > 0 || r.bytes !== WHOLE || r.bit !== 0) return takeBytes(r, length)
      const { pages, index } = r as SourceReader
      skipBits(r, length * 8)
      return new UnreadBytes(pages, index, length)
    }
  }
}
