import { stretchesOf } from "../../internal/engines/prefix.js"
import { emitBranches, emitThereAndBack, MAY_CONTINUE } from "../../internal/parts/control.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import type { Node } from "../../internal/tree/Node.js"
import { isPlain, isSmall } from "./budget.js"
import { firstByteOf, keyAt, type Signed } from "./FirstByte.js"
import { isMismatch } from "./read.js"

// The next byte says where to enter a chain of the alternatives. One that does not match is left by a jump, and whatever
// the chain cannot decide goes to the node's own reader, which so gives every error that a search leads to.

/** Emits `FirstByte.rulesOut`, and runs the statement `skip` if so. `key` has the next byte. */
const emitRulesOut = (g: ReadEmitter, { signature, stretches }: Signed, key: string, skip: string): void => {
  if (signature === "") return
  if (signature.length <= 8) {
    const asByte = (bits: string): number => stretchesOf(bits.padEnd(8, "0"), g.lsb)[0].value
    const mask = asByte(signature.replaceAll("0", "1").replaceAll("?", "0"))
    return g.line(`if ((${key} & ${mask}) !== ${asByte(signature.replaceAll("?", "0"))}) ${skip}`)
  }
  const { inBounds } = g
  g.line(`if (${g.remaining} >= ${signature.length}) {`)
  g.inBounds = true
  const differs = emitThereAndBack(g, () => {
    g.join(signature.length)
    let at = 0
    const tests = stretches.map(({ offset, width, value }) => {
      g.skip(offset - at)
      at = offset + width
      return `(${g.bits(width)}) !== ${value}`
    })
    const result = g.value(tests.join(" || "))
    g.flush()
    return result
  })
  g.inBounds = inBounds
  g.line(`if (${differs}) ${skip} }`)
}

/** Emits a read whose failures are `escape`. The members of the `Reader` that it may leave changed go into `changed`. */
const emitTry = (g: ReadEmitter, node: Node, escape: ReadEmitter["escape"], changed: Set<string>): string => {
  const [before, outer] = [[...g.changed], g.escape]
  g.changed.clear()
  g.escape = escape
  const value = g.read(node)
  g.flush()
  g.escape = outer
  for (const name of g.changed) changed.add(name)
  for (const name of before) g.changed.add(name)
  return value
}

const restore = (member: string, saved: string): string => `r.${member} = ${member === "end" ? "end = " : ""}${saved}`

export const emitOneOfRead = (g: ReadEmitter, self: Node, alternatives: ReadonlyArray<Node>): string => {
  g.flush()
  const firstByte = firstByteOf(alternatives)
  const result = g.variable()
  // In a stream, an alternative that runs out of input has not failed.
  const longest = alternatives.filter(isSmall).reduce((most, { max }) => Math.max(most, max), 8)
  const isShort = `${g.remaining} < ${longest} && (${g.remaining} < 8 || ${MAY_CONTINUE})`
  const key = g.value(`${isShort} ? -1 : ${keyAt(g, "i", g.bit)}`)
  const back = `i = ${g.value("i")}${g.phase === undefined ? `; b = ${g.value("b")}` : ""}`
  const changed = new Set<string>()
  const save = g.slot()
  const [done, chain] = [g.name("t"), g.name("t")]
  const search = `break ${chain}`

  const goBack = (): void => g.line([back, ...[...changed].map((name) => restore(name, `${done}${name}`))].join("; "))

  const read = (node: Node, k: number, next: string): string => {
    emitRulesOut(g, firstByte.signatures(g.lsb)[k], key, next)
    if (!isPlain(node)) {
      g.line(`if (${g.constant(firstByte.only)}[${key}] !== ${k}) ${search}`)
      return g.read(node)
    }
    if (!isSmall(node)) return emitTry(g, node, () => search, changed)
    const caught = `{ if (${g.apply(isMismatch, "e")}) ${next}; ${search} }`
    return emitTry(g, node, (thrown) => (thrown === "e" ? caught : next), changed)
  }

  const arms = alternatives.map((node, k) => {
    const label = g.name("t")
    const body = (): void => {
      if (k > 0) goBack()
      g.line(`${result} = ${read(node, k, `break ${label}`)}`)
    }
    return [`case ${k}: ${label}:`, body, `break ${done}`] as const
  })
  g.line(`${done}: { ${chain}: switch (${key} < 0 ? -1 : ${g.constant(firstByte.first)}[${key}]) {`)
  emitBranches(g, [...arms, ["}", () => (goBack(), g.line(`${result} = ${g.call(self)}`))]])
  g.line("}")
  if (changed.size > 0) save(`void ${g.cursor}; const ${[...changed].map((name) => `${done}${name} = r.${name}`)}`)
  return result
}
