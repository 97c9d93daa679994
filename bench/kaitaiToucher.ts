// A walk by reflection costs more than reading does. So both contestants get generated code that knows the format, as a
// program would: a function for each kind of struct, which touches every field and instance and counts those present.

type Members = Record<string, unknown>

interface Member {
  isLazy: boolean
  isArray: boolean
  /** The kinds of struct that it may hold, by their tag in a switch. */
  readonly kinds: Map<unknown, Kind>
}

type Kind = Map<string, Member>

const learn = (value: Members, kind: Kind): Kind => {
  for (const [key, given] of Object.entries(value).filter(([name]) => name !== "_tag")) {
    const isLazy = typeof (given as Members | undefined)?.["get"] === "function"
    const held = isLazy ? (given as { get(): unknown }).get() : given
    const member = kind.get(key) ?? kind.set(key, { isLazy, isArray: false, kinds: new Map() }).get(key)!
    member.isArray ||= Array.isArray(held)
    // A value instance that leads to a struct is only touched, as that struct is reached by its own field.
    if (isLazy && (given as Members)["source"] === undefined) continue
    for (const item of [held].flat() as Array<Members>) {
      if (typeof item !== "object" || ArrayBuffer.isView(item)) continue
      member.kinds.set(item["_tag"], learn(item, member.kinds.get(item["_tag"]) ?? new Map()))
    }
  }
  return kind
}

const className = (tag: string): string => tag.replace(/(?:^|_)(.)/g, (_, first: string) => first.toUpperCase())

/** The function for values like `sample`, which is one of ours. */
export const toucherFor = (sample: unknown, side: "ours" | "theirs"): ((value: unknown) => number) => {
  const functions: Array<string> = []
  const isCase = (tag: string, k: number): string =>
    side === "ours"
      ? `x._tag === "${tag}"`
      : `(x.constructor === (classes[${k}] ??= x.constructor.name === "${className(tag)}" ? x.constructor : undefined))`
  let cases = 0
  const functionFor = (kind: Kind): string => {
    const lines = [...kind].map(([key, { isLazy, isArray, kinds }]) => {
      const below = [...kinds]
        .map(
          ([tag, one]) =>
            `if (${tag === undefined ? "true" : isCase(tag as string, cases++)}) n += ${functionFor(one)}(x)`
        )
        .join("\nelse ")
      const inside = isArray && below !== "" ? `for (const x of held) { ${below} }` : `const x = held\n${below}`
      return `{ const held = v.${key}${isLazy && side === "ours" ? ".get()" : ""}\nif (held != null) { n++\n${inside} } }`
    })
    return `f${functions.push(`function f${functions.length}(v) { let n = 0\n${lines.join("\n")}\nreturn n }`) - 1}`
  }
  const root = functionFor(learn(sample as Members, new Map()))
  return new Function(`const classes = []\n${functions.join("\n")}\nreturn ${root}`)()
}
