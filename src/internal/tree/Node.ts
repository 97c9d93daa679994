import { pipeArguments } from "effect/Pipeable"
import { type Codec, isCodec } from "../../Codec.js"
import type { Reader } from "../cursor/Reader.js"
import type { Writer } from "../cursor/Writer.js"
import { type WriteScope, writeScope } from "../cursor/writeScope.js"
import type { Key } from "../failure/Failure.js"
import { mistake } from "../failure/mistakes.js"
import { show } from "../failure/show.js"
import type { ReadEmitter, WriteEmitter } from "./emitters.js"
import type { Kit } from "./Kit.js"
import type { Layout } from "./Layout.js"
import { type Cell, isRef, type Locals, type RefNode } from "./refs.js"
import type { Domain, Shape } from "./shape.js"
import type { Run } from "./Trial.js"

export type Read = (r: Reader) => unknown
/** See `readBack`. A member that is a `Misfit` makes the whole one. */
export type ReadBack = (value: unknown, run: Run) => unknown

/** Every program has primitives and structs, and few ask what they read back as. So those two say it as data. */
export type BasicBack =
  | { readonly layout: Layout }
  | { readonly domain: Domain | undefined; readonly round: ((value: unknown) => unknown) | undefined }

export type Write = (w: Writer, value: unknown) => void

/** What a child is to its parent: a field, an array's item, or a part with no path of its own, such as a length. */
export type Role = { readonly field: Key } | { readonly part: string } | "item"

/**
 * Decides how children run. A node builds its own function from those that the engine gives it, so one implementation
 * serves the interpreter, the compiler, streams and the inspector.
 */
export interface Engine {
  reader(node: Node, role?: Role): Read
  writer(node: Node): Write
  /** Every item must pass through its own reader, so `Bulk` is off. */
  readonly observes?: boolean
  /** It differs from the interpreter in speed alone. */
  readonly compiles?: boolean
  /** The same engine with no compiled code, if that is not the interpreter. */
  readonly interpreted?: Engine
}

/** Many items at once, with the bit buffer in locals. Each stops at what it cannot do fast and returns that index. */
export interface Bulk {
  read(r: Reader, items: Array<unknown>, from: number, to: number): number
  write(w: Writer, items: ArrayLike<unknown>, from: number, to: number): number
  /** `read` as source, which moves the variable `counter` on. */
  emitRead(g: ReadEmitter, items: string, counter: string, to: string): void
}

/** Size in bits. */
export interface Extent {
  readonly min: number
  readonly max: number
  /** The size modulo 8, if it is always the same. */
  readonly phase: number | undefined
}

export interface Annotations {
  readonly title?: string | undefined
  readonly description?: string | undefined
  readonly arbitrary?: unknown
}

// What a node or anything below it does.

/** Leaves fields to the linker. */
export const LINKS = 1
/** Looks or points out of its region. */
export const LEAVES = 2
export const LAZY = 4
/** Passes over bytes without reading them. */
export const SKIPS = 8
/** Goes back to bits that it has written, which a sink must not have taken. */
export const HOLDS = 16
/** Hands the cursor to the user's code. */
export const CUSTOM = 32
/** May leave the value of a derived field to the linker. */
export const PENDS = 64
/** Counts from the start of its region. */
export const ALIGNS = 128
/** Puts pointer targets outside its region. */
export const SPILLS = 256
/** A value may read back as another: it is rounded, normalised or filled in. */
export const ALTERS = 512
/** A value may read back as an equal one of another make: without its extra keys, or in another class. */
export const RESHAPES = 1024
/** A value goes through the user's functions. */
export const MAPS = 2048

export interface Measure {
  readonly ref: RefNode
  readonly of: (value: unknown) => unknown
  /** A Ref that `of` reads, and that must have its value by then. */
  readonly needs?: RefNode | undefined
  /** The source of `of`. */
  readonly emit?: (g: WriteEmitter, value: string) => string
}

export interface NodeSpec {
  readonly label: string
  readonly shape: Shape
  readonly extent: Extent
  readonly children?: ReadonlyArray<Node>
  /** Refs that the node itself reads. */
  readonly uses?: ReadonlyArray<RefNode>
  /** Cells that the node fills for its children. */
  readonly binds?: ReadonlyArray<Cell>
  /** Whether it takes the rest of its region. By default `"sometimes"` if any child may. */
  readonly takesRest?: "always" | "sometimes" | "never"
  /** Added to that of its children. */
  readonly kit?: Kit | undefined
  readonly isVoid?: boolean
  /** Part of the tree below is built only at run time. */
  readonly opaque?: boolean
  /** It points or looks at other parts of its region. */
  readonly defers?: boolean
  /** Added to those of its children. */
  readonly traits?: number | undefined
  /** Set where its compiled code does not hold that of all its children. */
  readonly weight?: number | undefined
  /** Traits of its children that end with it. */
  readonly absorbs?: number
  /** For a void field with a Ref of its own: the same, but it passes `cell` a value. `enclosed` says that the Ref outlives its region. */
  readonly expose?: ((cell: Cell, enclosed: boolean) => Node) | undefined
  /** For a wrapper that passes its child's value through: the same around another child. */
  readonly rewrap?: ((inner: Node) => Node) | undefined
  /** The child whose value it passes on, where the shape does not show that. */
  readonly wraps?: Node | undefined
  /** For a `sentinel`: makes an `Option` of the codec that `sized` makes with it as its size. `least` is the least size stored. */
  readonly asSize?: ((sized: (size: Codec<number>) => Codec<unknown>, least: number) => Codec<never>) | undefined
  /** For a varint that also decodes with groups to spare: which end they go to, and whether they carry a sign. */
  readonly padsAs?: "unsigned" | "signed" | "leading" | undefined
  /** Set where the value is the bits themselves, as an unsigned integer. */
  readonly plain?: { readonly endian: "big" | "little" | undefined } | undefined
  /** How to work out, from this node's value, the Ref that sizes or selects it. */
  readonly measure?: Measure | undefined
  /** What a value reads back as. Outside a trial it is asked only if a trait says that the value may change. */
  readonly readBack: ReadBack | BasicBack
  /** For a node of no bits that looks ahead: whether the constant bits that `next` starts with give `value`. */
  readonly isSettledBy?: ((next: Node, value: unknown, lsb: boolean) => boolean) | undefined
  /** For a `peek`: the same, with other words for data that does not give the value. */
  readonly explained?: ((explain: (next: unknown, seen: unknown) => string) => Node) | undefined
  readonly bulk?: Bulk | undefined
  readonly annotations?: Annotations | undefined
  readonly reader: (engine: Engine) => Read
  readonly writer: (engine: Engine) => Write
  /** Emits what `reader` does, and returns the variable that holds the value. Without it, `reader` is called. */
  readonly emitRead?: ((g: ReadEmitter, self: Node) => string) | undefined
  readonly emitWrite?: ((g: WriteEmitter, value: string, self: Node) => void) | undefined
  /** Emits the write of a struct's field that sees to its own late Refs. */
  readonly emitField?: ((g: WriteEmitter, value: string, self: Node) => void) | undefined
  /** Emits what `readBack` does outside a trial. Where it gives no variable, `readBack` is called. */
  readonly emitReadBack?: ((g: WriteEmitter, value: string) => string | undefined) | undefined
}

/** What every Ref brings with it, so that a program without Refs does not bundle this. */
export interface RefExtras {
  /** Ends the message for a Ref that is given in place of a codec. */
  readonly "~hint": string
  asWidth(name: string, signed: boolean, make: (width: number) => Codec<number>, endian: unknown): Codec<number>
  outOfScope(): Error
  /** Whether a derived field behind it may still be waiting for its value, in a function with these locals. */
  mayWait(locals: Locals | undefined): boolean
  /** `Node.free`, for a node that has this Ref in or below it. */
  freeIn(spec: NodeSpec): ReadonlyArray<Cell>
}

const noKit: Kit = {}
const none: ReadonlyArray<never> = []

/**
 * A primitive of fixed width, or a struct of bare nodes that has no Refs. It only appends bits, and a program of such
 * codecs does not bundle what `Node` adds.
 */
export class BareNode {
  readonly "~effect-bitcodec/Codec" = "~effect-bitcodec/Codec"
  readonly label: string
  readonly shape: Shape
  readonly min: number
  readonly max: number
  readonly phase: number | undefined
  readonly takesRest: "always" | "sometimes" | "never" = "never"
  readonly kit: Kit = noKit
  readonly isVoid: boolean
  readonly opaque: boolean = false
  readonly defers: boolean = false
  readonly traits: number
  /** Whether it may leave something to the linker, so that a sink must wait for all of its region. */
  readonly mayDefer: boolean = false
  /** Whether a value may read back as one that is not equal. */
  readonly lossy: boolean
  /** Whether a value may read back as anything but itself. */
  readonly mayChange: boolean
  /** Cells used below that an outer node must fill. */
  readonly free: ReadonlyArray<Cell> = none
  /** The number of nodes that its compiled code holds, as a guide to the size of that. */
  readonly weight: number
  /** What a whole value must be written through. */
  declare readonly writeScope?: WriteScope
  /** The class of a struct that has this node in it. */
  declare readonly Parent?: typeof Node
  /** Functions built from this node, by who built them. */
  built: Map<unknown, unknown> | undefined = undefined

  constructor(readonly spec: NodeSpec) {
    const { children = none, extent } = spec
    this.label = spec.label
    this.shape = spec.shape
    this.min = extent.min
    this.max = extent.max
    this.phase = extent.phase
    this.isVoid = spec.isVoid ?? false
    this.traits = (children.reduce((all, child) => all | child.traits, 0) & ~(spec.absorbs ?? 0)) | (spec.traits ?? 0)
    this.lossy = (this.traits & ALTERS) !== 0
    this.mayChange = (this.traits & (ALTERS | RESHAPES)) !== 0
    this.weight = spec.weight ?? children.reduce((sum, child) => sum + child.weight, 1)
  }

  pipe(): unknown {
    return pipeArguments(this, arguments)
  }

  toString(): string {
    return this.label
  }

  /** Builds something from this node once for each `key`. */
  once<A>(key: unknown, build: () => A): A {
    let value = (this.built ??= new Map()).get(key) as A | undefined
    if (value === undefined) this.built.set(key, (value = build()))
    return value
  }
}

/** The run-time form of a `Codec`. */
export class Node extends BareNode {
  override readonly takesRest: BareNode["takesRest"]
  override readonly kit: Kit
  override readonly opaque: boolean
  override readonly defers: boolean
  override readonly mayDefer: boolean
  declare readonly lossy: boolean
  declare readonly mayChange: boolean
  override readonly free: ReadonlyArray<Cell>
  override readonly writeScope?: WriteScope = writeScope
  override readonly Parent?: typeof Node = Node

  constructor(spec: NodeSpec) {
    super(spec)
    const { children = none } = spec
    this.opaque = spec.opaque ?? children.some((child) => child.opaque)
    this.defers = spec.defers ?? children.some((child) => child.defers)
    this.mayDefer = this.defers || this.opaque || (this.traits & (LINKS | LEAVES)) !== 0
    if (this.opaque) this.lossy = this.mayChange = true
    this.takesRest = spec.takesRest ?? (children.some((child) => child.takesRest !== "never") ? "sometimes" : "never")
    this.kit = children.reduce(
      (all, { kit }) => (all === noKit ? kit : kit === noKit ? all : { ...all, ...kit }),
      spec.kit ?? noKit
    )
    const ref = spec.uses?.[0] ?? children.find((child) => child.free.length > 0)?.free[0]
    this.free = (ref as RefExtras | undefined)?.freeIn(spec) ?? none
  }
}

export const asCodec = <A>(node: Node): Codec<A> => node as unknown as Codec<A>

export const define = <A>(spec: NodeSpec): Codec<A> => asCodec(new Node(spec))

export const nodeOf = (codec: unknown, where: string): Node => {
  if (isCodec(codec)) return codec as unknown as Node
  let hint = (codec as RefExtras | undefined)?.["~hint"] ?? ""
  if (typeof codec === "function") hint = ". Call it, as in uint(8) or bytes()"
  else if ("~effect-bitcodec/Derived" in Object(codec))
    hint = ". derived(…) must be a field of a struct, with nothing around it"
  throw mistake(where, `expected a codec, got ${show(codec)}${hint}`)
}

export const refOf = (ref: unknown, where: string): RefNode => {
  if (isRef(ref)) return ref
  throw mistake(where, `expected a Ref, got ${show(ref)}. Refs come from extend, compute, array and loop`)
}

export interface LeafSpec extends Pick<
  NodeSpec,
  "label" | "extent" | "takesRest" | "kit" | "isVoid" | "bulk" | "plain" | "traits" | "padsAs"
> {
  readonly domain?: Domain | undefined
  /** For a primitive that rounds or normalises: what a value of its domain reads back as. */
  readonly readBack?: ((value: unknown) => unknown) | undefined
  readonly read: Read
  readonly write: Write
  readonly emitRead?: NodeSpec["emitRead"]
  readonly emitWrite?: NodeSpec["emitWrite"]
}

export const specOfLeaf = (spec: LeafSpec): NodeSpec => {
  const { domain, readBack: round, traits = 0 } = spec
  return {
    ...spec,
    shape: { kind: "Leaf", domain },
    traits: round === undefined ? traits : traits | ALTERS,
    readBack: { domain, round },
    reader: () => spec.read,
    writer: () => spec.write
  }
}

/** A primitive: a read and a write on the cursor, each throwing a `Failure`. */
export const leaf = <A>(spec: LeafSpec): Codec<A> => define(specOfLeaf(spec))

/** The `readBack` of a node that has no value of its own to change. */
export const asItIs: ReadBack = (value) => value

/** The part of a spec that a node shares with the one child whose bits it passes through. */
export const around = (inner: Node): Pick<NodeSpec, "extent" | "children" | "takesRest" | "isVoid"> => ({
  extent: inner,
  children: [inner],
  takesRest: inner.takesRest,
  isVoid: inner.isVoid
})

export const domainOf = (node: Node): Domain | undefined => (node.shape.kind === "Leaf" ? node.shape.domain : undefined)
