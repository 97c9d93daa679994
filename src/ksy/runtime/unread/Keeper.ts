import type { Reader } from "../../../internal/cursor/Reader.js"
import type { Writer } from "../../../internal/cursor/Writer.js"
import { emitBranches } from "../../../internal/parts/control.js"
import { Node, type Read } from "../../../internal/tree/Node.js"
import { through } from "../refs.js"
import { type Run, state } from "../scope.js"
import { attach, type Leftover, leftoversOf, Unread, unreadOf } from "./Unread.js"

/** What one field had stored: for the item in turn, and for all its items. */
export interface Stored {
  readonly own: Uint8Array | undefined
  readonly all: ReadonlyArray<Leftover>
}

/** Holds the leftovers of the fields of one struct, while it is read or written. */
export class Keeper {
  unread: Unread | undefined = undefined
  /** Something would be lost without `unread`. */
  isNeeded = false
  private counts: Map<string, number> | undefined = undefined
  private byField: Map<string, { readonly all: Array<Leftover>; readonly at: Map<number, Uint8Array> }> | undefined

  private next(field: string): number {
    const index = (this.counts ??= new Map()).get(field) ?? 0
    this.counts.set(field, index + 1)
    return index
  }

  /** Each item of a field is noted, with its bytes if they are worth keeping. */
  note(field: string, bytes: Uint8Array | undefined, worth: "needed" | "spare" | "regular" = "needed"): void {
    const index = this.next(field)
    if (bytes === undefined) return
    ;(this.unread ??= new Unread()).add(index === 0 ? { field, bytes } : { field, index, bytes }, worth === "regular")
    this.isNeeded ||= worth === "needed"
  }

  /** For a struct whose instances will note more when they are read. */
  keepOpen(run: Run): void {
    ;(this.unread ??= new Unread()).openIn(run)
    this.isNeeded = true
  }

  /** For a struct that is written once more. */
  rewind(): void {
    this.counts = undefined
  }

  take(field: string): Stored {
    const index = this.next(field)
    const found = this.byField?.get(field)
    return { own: found?.at.get(index), all: found?.all ?? [] }
  }

  static forWriting(value: unknown): Keeper {
    const keeper = new Keeper()
    for (const leftover of [...(unreadOf(value)?.regular ?? []), ...leftoversOf(value)]) {
      const { field, index = 0, bytes } = leftover
      if (field === undefined) continue
      const byField = (keeper.byField ??= new Map())
      const { all, at } = byField.get(field) ?? byField.set(field, { all: [], at: new Map() }).get(field)
      all.push(leftover)
      at.set(index, bytes)
    }
    return keeper
  }
}

export const takeStored = (field: string | undefined): Stored =>
  (field === undefined ? undefined : state.keeper?.take(field)) ?? { own: undefined, all: [] }

/** Gives the value of a struct what its fields have noted. */
export const keeping = (inner: Node): Node => {
  const hand = (keeper: Keeper, value: unknown): unknown => {
    if (keeper.unread !== undefined && typeof value === "object" && value !== null)
      attach(value, keeper.unread, keeper.isNeeded)
    return value
  }
  return new Node({
    ...through(inner),
    reader: (engine) => {
      const readInner = engine.reader(inner)
      const read: Read = (r) => {
        const { position } = r
        const outer = state.keeper
        const keeper = (state.keeper = r.resume?.take<Keeper>(read, r) ?? new Keeper())
        try {
          return hand(keeper, readInner(r))
        } catch (thrown) {
          r.resume?.save(thrown, read, position, position, keeper)
          throw thrown
        } finally {
          state.keeper = outer
        }
      }
      return read
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        const outer = state.keeper
        state.keeper = Keeper.forWriting(value)
        try {
          write(w, value)
        } finally {
          state.keeper = outer
        }
      }
    },
    emitRead: (g) => {
      g.flush()
      const live = g.constant(state)
      const [outer, result] = [g.value(`${live}.keeper`), g.variable()]
      const keeper = g.value(`${live}.keeper = new ${g.apply(Keeper)}`)
      emitBranches(g, [["try", () => g.line(`${result} = ${g.apply(hand, keeper, g.read(inner))}`)]])
      g.line(`finally { ${live}.keeper = ${outer} }`)
      return result
    }
  })
}

/** The bits up to the next byte, unless they are all zero. */
export const readFill = (r: Reader): Uint8Array | undefined => {
  const bits = r.bits(-r.bit & 7)
  return bits === 0 ? undefined : Uint8Array.of(bits)
}

export const writeFill = (w: Writer, stored: Uint8Array | undefined): void => {
  const width = -w.bit & 7
  w.bits((stored?.[0] ?? 0) & ((1 << width) - 1), width)
}

/** The codec, and then the bits that fill its last byte. For an alignment, only those. */
export const withFill = (inner: Node, field: string): Node => {
  const isOnlyFill = inner.shape.kind === "Align" && inner.shape.boundary === 8
  return new Node({
    ...through(inner),
    extent: isOnlyFill ? inner : { min: inner.min, max: inner.max + 7, phase: undefined },
    reader: (engine) => {
      const read = isOnlyFill ? undefined : engine.reader(inner)
      return (r) => {
        const value = read?.(r)
        const fill = readFill(r)
        state.keeper?.note(field, fill)
        return value
      }
    },
    writer: (engine) => {
      const write = isOnlyFill ? undefined : engine.writer(inner)
      return (w, value) => {
        write?.(w, value)
        writeFill(w, takeStored(field).own)
      }
    },
    emitRead: (g, self) => {
      const value = g.call(self)
      g.phase = 0
      return value
    }
  })
}
