import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from "yaml"
import { KsyError, type Place } from "../KsyError.js"
import { limits } from "../limits.js"

/** Scalars stay text, because only the key that they belong to says whether `no` or `0x10` is a name or a value. */
export interface Scalar {
  readonly kind: "text"
  readonly place: Place
  readonly text: string
  readonly plain: boolean
  /** Why `text` is not what its author wrote. */
  readonly flaw?: string | undefined
  /** The place of a character of `text`, as nearly as it is known. */
  readonly placeAt: (offset: number) => Place
}

export type Entry = readonly [key: Scalar, value: Value]

export type Value =
  | Scalar
  | { readonly kind: "nothing"; readonly place: Place }
  | { readonly kind: "list"; readonly place: Place; readonly items: ReadonlyArray<Value> }
  | { readonly kind: "map"; readonly place: Place; readonly entries: ReadonlyArray<Entry> }

const withMerged = (entries: ReadonlyArray<Entry>): Array<Entry> => {
  const byKey = new Map<string, Entry>()
  for (const entry of entries) {
    const [{ text, place }] = entry
    if (byKey.has(text)) throw new KsyError(place, `the key "${text}" is there twice`)
    byKey.set(text, entry)
  }
  const merge = byKey.get("<<")?.[1]
  byKey.delete("<<")
  for (const from of merge === undefined ? [] : merge.kind === "list" ? merge.items : [merge]) {
    if (from.kind !== "map") throw new KsyError(from.place, "only maps can be merged with <<")
    for (const entry of from.entries) if (!byKey.has(entry[0].text)) byKey.set(entry[0].text, entry)
  }
  return [...byKey.values()]
}

const QUOTE = "Put the whole expression in quotes"

const EXPRESSION_KEY =
  /(?:^|[\s{,])(?:size|if|value|pos|io|repeat-expr|repeat-until|switch-on|type|valid|expr|eq|min|max|process|parent): +(.*)/

/** What to say in place of YAML's message, where an expression on that line has confused it. */
const adviceFor = (code: string, line: string): string | undefined => {
  const expression = EXPRESSION_KEY.exec(line)?.[1] ?? ""
  if (code.startsWith("BLOCK_") && /\?.*: /.test(expression))
    return `YAML takes the ": " of a ? b : c for the end of a key. ${QUOTE}`
  return code === "UNEXPECTED_TOKEN" && /["'[]/.test(expression)
    ? `YAML takes the quotes or brackets of an expression for its own. ${QUOTE}`
    : undefined
}

const KNOWN_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|binary|timestamp)$/

/** Parses YAML into values that know their places, with aliases expanded. */
export const readYaml = (source: string, file: string, isMisencoded: boolean): Value => {
  const lineCounter = new LineCounter()
  const document = parseDocument(source, { schema: "failsafe", lineCounter, uniqueKeys: false, prettyErrors: false })
  const placeOf = (offset: number): Place => {
    const { line, col } = lineCounter.linePos(offset)
    return { file, line: Math.max(line, 1), column: Math.max(col, 1) }
  }
  const tooDeep = `maps and lists are nested more than ${limits.nesting} deep`
  const [error] = document.errors
  if (error !== undefined) {
    const place = placeOf(error.pos[0])
    const line = source.slice(...lineCounter.lineStarts.slice(place.line - 1, place.line + 1)).slice(0, 1000)
    const advice = error.code === "RESOURCE_EXHAUSTION" ? tooDeep : adviceFor(error.code, line)
    throw new KsyError(place, advice ?? error.message)
  }
  const anchors = new Map<string, Node>()
  let count = 0
  const convert = (node: unknown, near: Place, depth: number): Value => {
    const start = (node as Node | null)?.range?.[0]
    const place = start === undefined ? near : placeOf(start)
    if (depth > limits.nesting) throw new KsyError(place, tooDeep)
    if (++count > limits.values) throw new KsyError(place, `more than ${limits.values} values, with aliases expanded`)
    if (isAlias(node)) {
      if (!anchors.has(node.source)) throw new KsyError(place, `there is no anchor &${node.source} before this alias`)
      return convert(anchors.get(node.source), place, depth + 1)
    }
    const anchor = (node as Node | null)?.anchor
    if (anchor !== undefined) anchors.set(anchor, node as Node)
    if (isSeq(node)) return { kind: "list", place, items: node.items.map((item) => convert(item, place, depth + 1)) }
    if (isMap(node)) {
      const entries = node.items.map((pair): Entry => {
        const key = convert(pair.key, place, depth + 1)
        if (key.kind !== "text") throw new KsyError(key.place, "a key must be text. Put it in quotes")
        return [key, convert(pair.value, key.place, depth + 1)]
      })
      return { kind: "map", place, entries: withMerged(entries) }
    }
    if (!isScalar(node)) return { kind: "nothing", place }
    const text = node.source ?? ""
    const plain = node.type === "PLAIN"
    let flaw: string | undefined
    if (node.tag !== undefined && !KNOWN_TAG.test(node.tag))
      flaw = `YAML takes ! for the start of a tag. Put the expression in quotes, and write "not" for !`
    else if (isMisencoded && text.includes("\ufffd")) flaw = "this text is not valid UTF-8. Save the file as UTF-8"
    if (flaw === undefined && plain && /^(|~|null|Null|NULL)$/.test(text)) return { kind: "nothing", place }
    // Aliases to long text cost as much as many values.
    count += text.length >> 6
    const first = start! + (plain ? 0 : 1)
    const placeAt = (offset: number): Place => (source.startsWith(text, first) ? placeOf(first + offset) : place)
    return { kind: "text", place, text, plain, flaw, placeAt }
  }
  return convert(document.contents, { file, line: 1, column: 1 }, 0)
}
