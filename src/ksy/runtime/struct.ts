import type { Codec, Ref } from "../../Codec.js"
import { lsbFirst } from "../../combinators/bitOrder.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { ComputedRef } from "../../internal/parts/refClasses.js"
import { inSequence } from "../../internal/tree/extent.js"
import { ALTERS, asCodec, define, Node, nodeOf, type NodeSpec } from "../../internal/tree/Node.js"
import { isRef } from "../../internal/tree/refs.js"
import { WRONG_KIND } from "../../internal/tree/Trial.js"
import { declarations } from "./instances.js"
import { type Layout, layouts, type Param, type StructOptions } from "./layout.js"
import { emitCall, emitStructRead, structReader } from "./readStruct.js"
import { through } from "./refs.js"
import { evaluate, type Expression, type LiveScope, type Members, nowhere, state } from "./scope.js"
import { keeping } from "./unread/Keeper.js"
import { structWriter } from "./write/writeStruct.js"

/** A codec for each key of the value, in their order on the wire, and any alignment between them. */
type FieldsOf<A> = { readonly [K in keyof A]-?: Codec<A[K]> } & { readonly [key: `_align${number}`]: Codec<void> }

const structNode = (name: string, fields: object, params: ReadonlyArray<Param>, options?: StructOptions): Node => {
  const nodes = Object.entries(fields).map(([key, codec]) => [key, nodeOf(codec, `${name} field "${key}"`)] as const)
  const visible = nodes.filter(([, node]) => !node.isVoid)
  const keys = [...params.filter(({ hidden }) => !hidden).map(({ key }) => key), ...visible.map(([key]) => key)]
  if (keys.includes("__proto__")) throw mistake(name, 'a field cannot be called "__proto__"')
  const instances = nodes.flatMap(([key, node]) =>
    declarations.has(node) ? [[key, declarations.get(node)!] as const] : []
  )
  const layout: Layout = {
    name,
    format: name.split("::")[0],
    endian: options?.endian,
    located: options?.located,
    nested: options?.nested,
    keep: options?.keep,
    params,
    keys,
    seq: nodes.filter(([, node]) => !declarations.has(node)),
    instances,
    targets: instances.filter(([, { target }]) => target !== undefined)
  }
  const children = nodes.map(([, node]) => node)
  const spec = {
    label: name.split("::").at(-1)!,
    extent: inSequence(children),
    children,
    traits: ALTERS,
    readBack: (value, run) => {
      if (typeof value !== "object" || value === null) return WRONG_KIND
      if (run.trial?.keepsKeys && Object.keys(value).some((key) => !keys.includes(key))) return WRONG_KIND
      return state.scope?.run.session?.written.get(value) ?? value
    },
    // Instances look at the whole region, so a source must not read the struct from a part of it.
    ...(instances.length > 0 && { defers: true }),
    reader: (engine) => structReader(layout, node, engine),
    writer: (engine) => structWriter(layout, node, engine)
  } satisfies Partial<NodeSpec>
  const body = new Node({
    ...spec,
    shape: { kind: "Leaf", domain: undefined },
    emitRead: (g) => emitStructRead(g, layout)
  })
  // `describe` finds the fields here. `extend` and `union` must not, as they would build a struct with no scope.
  const described = new Node({
    ...spec,
    shape: {
      kind: "Struct",
      fields: nodes.map(([key, node]) => ({ key, node, derived: undefined, cells: [] })),
      tuple: false,
      caseName: undefined
    }
  })
  const node: Node = new Node({
    ...spec,
    shape: { kind: "Through", inner: described },
    emitRead: (g) => emitCall(g, body)
  })
  layouts.set(node, layout)
  return options?.keep ? keeping(node) : node
}

/**
 * A struct whose fields can see a `Scope`, and which can have instances. `name` is the type's path from the id of its
 * file, as in `gif::header`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * type Name = { text: string }
 * type File = { width: number; name: Name }
 * const width = Ksy.ref(({ root }: Ksy.Scope<Name, File, File>) => root.width)
 * const Name = Ksy.struct<Name>("file::name", { text: Codec.string(width) }, { nested: true })
 * const File = Ksy.struct<File>("file", { width: Codec.uint(8), name: Name })
 * Codec.decodeSync(File)(Uint8Array.of(1, 0x61)) // => { width: 1, name: { text: "a" } }
 * ```
 */
export const struct = <A>(name: string, fields: FieldsOf<A>, options?: StructOptions): Codec<A> =>
  asCodec(structNode(name, fields, [], options))

/**
 * What `structWith` gives: a function from the params, or from a Ref to them, to the codec.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const Flags: Ksy.WithParams<{ raw: number }, "raw"> =
 *   Ksy.structWith<{ raw: number }, "raw">("flags", { raw: "shown" }, {})
 * Codec.decodeSync(Flags({ raw: 3 }))(Uint8Array.of()) // => { raw: 3 }
 * ```
 */
export type WithParams<A, P extends keyof A> = (params: Pick<A, P> | Ref<Pick<A, P>>) => Codec<A>

/**
 * A `struct` with params, which are in the value too. Those that hold structs or streams are `"hidden"`: not enumerable.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * type Word = { length: number; text: string }
 * const text = Codec.string(Ksy.ref(({ self }: Ksy.Scope<Word>) => self.length))
 * const Word = Ksy.structWith<Word, "length">("word", { length: "shown" }, { text })
 * Codec.decodeSync(Word({ length: 1 }))(Uint8Array.of(0x61)) // => { length: 1, text: "a" }
 * ```
 */
export const structWith = <A, P extends keyof A>(
  name: string,
  params: Readonly<Record<P, "shown" | "hidden">>,
  fields: FieldsOf<Omit<A, P>>,
  options?: StructOptions & { readonly lsbFirst?: boolean | undefined }
): WithParams<A, P> => {
  const declared = Object.entries(params).map(([key, how]) => ({ key, hidden: how === "hidden" }))
  const node = structNode(name, fields, declared, options)
  const inner = options?.lsbFirst ? nodeOf(lsbFirst(asCodec(node)), name) : node
  return (given) => {
    const ref = isRef(given) ? given : new ComputedRef([], () => given)
    return define({
      ...through(inner),
      uses: [ref],
      reader: (engine) => {
        const read = engine.reader(inner)
        return (r) => ((state.params = ref.get() as Members), read(r))
      },
      writer: (engine) => {
        const write = engine.writer(inner)
        return (w, value) => {
          state.params = ref.get() as Members
          state.fitting?.pass(ref, value, w.position)
          write(w, value)
        }
      },
      emitRead: (g) => (g.line(`${g.constant(state)}.params = ${g.ref(ref)}`), g.read(inner))
    })
  }
}

/**
 * Gives a `Ksy.struct` another parent than the struct that it is a field of, or none.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * type Leaf = { text: string }
 * const size = Ksy.ref(({ parent }: Ksy.Scope<Leaf, { size: number }>) => parent.size)
 * const Leaf = Ksy.struct<Leaf>("tree::leaf", { text: Codec.string(size) })
 * const Branch = Ksy.struct<{ leaf: Leaf }>("tree::branch", { leaf: Ksy.withParent(({ up }: Ksy.Scope) => up, Leaf) })
 * const Tree = Ksy.struct<{ size: number; branch: object }>("tree", { size: Codec.uint(8), branch: Branch })
 * Codec.decodeSync(Tree)(Uint8Array.of(1, 0x61)).branch // => { leaf: { text: "a" } }
 * ```
 */
export const withParent = <A>(parent: Expression<object> | false, codec: Codec<A>): Codec<A> => {
  const inner = nodeOf(codec, "Ksy.withParent")
  const adopted = <T>(position: number, body: () => T): T => {
    state.parent = parent === false ? nowhere : (evaluate(parent, position) as LiveScope)
    try {
      return body()
    } finally {
      state.parent = undefined
    }
  }
  return define({
    ...through(inner),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => adopted(r.position, () => read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => adopted(w.position, () => write(w, value))
    }
  })
}
