import { type EnumSpec, type Format, type Member, typesIn, type TypeSpec } from "../read/model.js"

const camel = (id: string): string => id.replace(/(?<=.)_+(.?)/g, (_, next: string) => next.toUpperCase())

const pascal = (id: string): string => id[0].toUpperCase() + camel(id).slice(1)

/** Hands out names that nothing else has. */
export class Names {
  private readonly taken: Set<string>

  constructor(reserved: Iterable<string>) {
    this.taken = new Set(reserved)
  }

  /** The first of `wishes` that is free, or else the last with a number. */
  claim(...wishes: ReadonlyArray<string>): string {
    let name = wishes.find((wish) => !this.taken.has(wish))
    for (let k = 2; name === undefined; k++)
      if (!this.taken.has(`${wishes.at(-1)}_${k}`)) name = `${wishes.at(-1)}_${k}`
    this.taken.add(name)
    return name
  }
}

const remembered = <K extends object, A>(work: (key: K) => A): ((key: K) => A) => {
  const known = new WeakMap<K, A>()
  return (key) => known.get(key) ?? known.set(key, work(key)).get(key)!
}

/** Where two ids have one camelCase, as `a_1` and `a1` do, the later one stays as it is written, or gets a number. */
const keysOf = remembered((type: TypeSpec): ReadonlyMap<Member, string> => {
  const names = new Names([])
  return new Map([...type.members.values()].map((member) => [member, names.claim(camel(member.id), member.id)]))
})

export const keyOf = (type: TypeSpec, member: Member): string => keysOf(type).get(member)!

/** What generated code refers to, and so must not hide. */
export const globals: ReadonlyArray<string> = [
  "Codec",
  "Ksy",
  "Array",
  "BigInt",
  "Math",
  "Number",
  "Object",
  "Uint8Array",
  "Infinity",
  "NaN",
  "Parameters"
]

/** The exported name of each type and enum. It depends on nothing but their own file. */
export const exportsOf: (format: Format) => ReadonlyMap<TypeSpec | EnumSpec, string> = remembered((format: Format) => {
  const names = new Names(globals)
  const types = typesIn(format.root)
  const claim = (id: string, outer: TypeSpec | undefined, kind: string): string =>
    names.claim(pascal(id), outer?.outer === undefined ? pascal(id) + kind : pascal(outer.id) + pascal(id))
  return new Map<TypeSpec | EnumSpec, string>([
    ...types.map((type) => [type, claim(type.id, type.outer, "Type")] as const),
    ...types.flatMap((type) => [...type.enums.values()].map((spec) => [spec, claim(spec.id, type, "Enum")] as const))
  ])
})

const unusable = new RegExp(
  "^(arguments|await|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|eval|export|extends|" +
    "false|finally|for|function|if|implements|import|in|instanceof|interface|let|new|null|package|private|protected|" +
    "public|return|static|super|switch|this|throw|true|try|typeof|undefined|var|void|while|with|yield|" +
    "it|[usf]\\d(le|be)?)$"
)

/** The variable for a field's Ref. */
export const variableFor = (key: string): string => (unusable.test(key) ? `${key}$` : key)
