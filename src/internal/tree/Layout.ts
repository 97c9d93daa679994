import type { Writer } from "../cursor/Writer.js"
import type { Key } from "../failure/Failure.js"
import type { Emitter, WriteEmitter } from "./emitters.js"
import type { Engine, Node, Write } from "./Node.js"
import type { Cell } from "./refs.js"
import type { Field, StructShape } from "./shape.js"

// What everything that runs a struct needs to know about it.

export type Members = Readonly<Record<Key, unknown>>

/** Whether the field has a place in the struct's value, as far as its definition shows. */
export const isVisible = (field: Field): boolean => !field.derived && !field.node.isVoid

/** Writes a derived field, given the struct's value, and returns what its cells hold. */
export type WriteDerived = (w: Writer, value: never) => unknown

/** What `derived` brings with it, so that a program without it does not bundle this. Failures get their paths here. */
export interface Deriving {
  /** As `Node.Parent`: a derived field may need the linker. */
  readonly Parent: typeof Node
  /** The field's value, where the values of the other fields give it, and otherwise `UNSET`. */
  measure(layout: Layout, field: Field, value: Members): unknown
  writer(layout: Layout, field: Field, engine: Engine): WriteDerived
  emit(g: WriteEmitter, layout: Layout, field: Field, value: string, self: Node): string
}

/** How a struct fills the cells of its fields. `extend` brings it, so that a program without Refs does not bundle it. */
export interface Scope {
  readonly cells: ReadonlyArray<Cell>
  readonly traits: number
  /** As `Node.Parent`: a struct with a scope is not bare. */
  readonly Parent: typeof Node
  /** For a derived field, the later fields whose values give it before anything is written. */
  readonly measured: ReadonlyMap<Field, ReadonlyArray<Field>>
  save(): ReadonlyArray<unknown>
  restore(saved: ReadonlyArray<unknown>): void
  /** For a read that has run out of input: returns a function that brings back what the cells hold. */
  pause(): () => void
  /** Fills a field's cells, when it has been read, or written by `w`. */
  fill(field: Field, item: unknown, w?: Writer): void
  /** Follows the last field. */
  end(w?: Writer): void
  /** Emits the struct's write, which `fields` does field by field where compiled code can. */
  emitWrite(g: WriteEmitter, layout: Layout, value: string, self: Node, fields: (cells: CellEmitter) => void): void
  /** Looks ahead for its flags, and keeps a sink from taking derived fields that wait for their values. */
  around(write: Write, layout: Layout): Write
  emitter(g: Emitter): CellEmitter
}

/** `fill` and `end`, as source. */
export interface CellEmitter {
  /** Emits a derived field, if it is left open. */
  open?(field: Field): boolean
  fill(field: Field, item: string): void
  end(): void
}

/** What the interpreter and the compiler both need to know about a struct. */
export interface Layout extends StructShape {
  readonly scope: Scope | undefined
  /** Call when the struct runs: a `suspend` may stand for a void codec, and has none at definition. */
  places(): Places
}

export interface Places {
  /** For each field its key in the value, if it has one. */
  readonly keys: ReadonlyArray<Key | undefined>
  readonly visible: ReadonlyArray<Key>
}

/** A function that makes a struct's value, with no field in it yet. */
export const blankOf = ({ fields, tuple, caseName }: StructShape): (() => Record<Key, unknown>) => {
  // Assigning to `__proto__` would set the prototype, unless the object has a property of that name already.
  const seed = fields.some(({ key }) => key === "__proto__")
    ? Object.fromEntries(fields.filter(isVisible).map(({ key }) => [key, undefined]))
    : undefined
  return () => {
    if (tuple) return [] as never
    const value = caseName === undefined ? {} : { _tag: caseName }
    return seed === undefined ? value : { ...value, ...seed }
  }
}

export type Member = readonly [key: Key, source: string]

/** Emits a struct's value as one literal. */
export const emitStructValue = (
  g: Emitter,
  tuple: boolean,
  caseName: string | undefined,
  members: ReadonlyArray<Member>
): string => {
  if (tuple) return g.value(`[${members.map(([, source]) => source).join(", ")}]`)
  const all: ReadonlyArray<Member> = caseName === undefined ? members : [["_tag", g.literal(caseName)], ...members]
  // In a literal, only the computed form of `__proto__` makes a property.
  const name = (key: Key): string => (key === "__proto__" ? `[${g.literal(key)}]` : g.literal(key))
  return g.value(`{ ${all.map(([key, source]) => `${name(key)}: ${source}`).join(", ")} }`)
}
