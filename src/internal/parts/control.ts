import type { Reader } from "../cursor/Reader.js"
import { needEnd } from "../cursor/reading.js"
import { SLACK_BITS } from "../cursor/Writer.js"
import { padToByte } from "../cursor/writing.js"
import { asSmall, type Emitter, type ReadEmitter, type WriteEmitter } from "../tree/emitters.js"
import type { Node } from "../tree/Node.js"

// Branches and loops in generated code, and what they leave known about the bit offset.

/** Moves the bit offset into `b`. */
export const forgetPhase = (g: Emitter): void => {
  g.flush()
  if (g.phase !== undefined) g.line(`b = ${g.phase}`)
  g.phase = undefined
}

/** Moves to the next byte boundary. The bits passed over are part of a byte that is read or written already. */
export const emitToByte = (g: Emitter): void => {
  g.flush()
  if (g.phase === 0) return
  // As in `padToByte`. Only a call can have sealed the region, so code without a `Writer` has no need to look.
  if ((g as Partial<WriteEmitter>).presized === false) {
    if (g.phase === undefined) {
      g.line(
        `if (w.slack & ${SLACK_BITS}) { ${g.handOver()}; ${g.apply(padToByte, "w")}; i = ${asSmall("w.index")}; b = 0 }`
      )
    }
    g.line(`if (w.sealed === w.base + i * 8 + ${g.bit}) w.sealed += -${g.bit} & 7`)
  }
  g.line(`i += (${g.bit} + 7) >> 3`)
  g.phase = 0
}

/** Ends a branch with a failure, so that it has no say in the bit offset after the branches. */
export const emitFailure = (g: Emitter, failure: string): void => {
  g.line(g.fail(failure))
  g.unreachable = true
}

/** A block's opening source, its body, and any source that ends it. */
export type Arm = readonly [head: string, body: () => void, tail?: string]

/** Blocks of which exactly one runs to its end. */
export const emitBranches = (g: Emitter, arms: Iterable<Arm>): void => {
  g.flush()
  const before = g.phase
  const ends = Array.from(arms, ([head, body, tail]) => {
    g.phase = before
    g.line(`${head} {`)
    body()
    g.flush()
    const end = g.unreachable ? [] : [{ slot: g.slot(), phase: g.phase }]
    g.unreachable = false
    g.line(tail === undefined ? "}" : `${tail} }`)
    return end
  }).flat()
  g.phase = ends[0].phase
  if (ends.every((end) => end.phase === g.phase)) return
  for (const end of ends) if (end.phase !== undefined) end.slot(`b = ${end.phase}`)
  g.phase = undefined
}

/** A loop. `advance` is the size of its body modulo 8. */
export const emitLoop = (g: Emitter, head: string, advance: number | undefined, body: () => void): void => {
  g.flush()
  if (advance !== 0) forgetPhase(g)
  const before = g.phase
  g.line(`${head} {`)
  body()
  g.flush()
  if (before === undefined) forgetPhase(g)
  g.phase = before
  g.line("}")
}

/** Emits `aligned` for a start on a byte boundary, and `otherwise` for any other. Each gives the variable of its result. */
export const emitIfAligned = (g: Emitter, aligned: () => string | void, otherwise: () => string | void): string => {
  g.flush()
  if (g.phase !== undefined) return (g.phase === 0 ? aligned() : otherwise()) ?? "undefined"
  const result = g.variable()
  const settled = "presized" in g && !g.presized ? ` && (w.slack & ${SLACK_BITS}) === 0` : ""
  const assign = (value: string | void): void => g.line(`${result} = ${value}`)
  emitBranches(g, [
    [`if (b === 0${settled})`, () => assign(((g.phase = 0), aligned()))],
    ["else", () => assign(otherwise())]
  ])
  return result
}

/** Runs `body` with checks of its own, where an enclosing loop has checked only what its items take in place. */
export const withBoundsChecks = <A>(g: Emitter, body: () => A): A => {
  const { inBounds } = g
  g.flush()
  g.inBounds = false
  const result = body()
  g.flush()
  g.inBounds = inBounds
  return result
}

/** The source of the reader's position, after a `flush`. */
export const positionOf = (g: ReadEmitter): string => `(${g.cursor}.base + i * 8 + ${g.bit})`

const restoringOnFailure = (changed: ReadonlySet<string>, body: string): string => {
  if (changed.size === 0) return body
  const each = (source: (name: string) => string): string => [...changed].map(source).join("; ")
  const restore = each((name) => `r.${name} = ${name}0`)
  return `${each((name) => `const ${name}0 = r.${name}`)}\ntry {\n${body}\n} catch (e) { ${restore}; throw e }`
}

/** Sets members of the `Reader` while `body` runs. */
export const emitSetting = <A>(
  g: ReadEmitter,
  members: { readonly [K in keyof Reader]?: string },
  body: () => A
): A => {
  g.flush()
  g.line(`void ${g.cursor}`)
  g.restoring = restoringOnFailure
  const restores = Object.entries(members).map(([name, value]) => {
    g.changed.add(name)
    const outer = g.value(name === "end" ? name : `r.${name}`)
    const slot = name === "end" ? "r.end = end" : `r.${name}`
    g.line(`${slot} = ${value}`)
    return `${slot} = ${outer}`
  })
  const result = body()
  g.flush()
  g.line(restores.join("; "))
  return result
}

/** The source of a test that more input may follow. A decoder that has made no `Reader` has all its input. */
export const MAY_CONTINUE = "(r !== undefined && r.open)"

/** The source of the writer's position, after a `flush`. */
export const writtenBits = (g: WriteEmitter): string => (g.handOver(), `(w.base + i * 8 + ${g.bit})`)

/** Emits `seal`. */
export const emitSeal = (g: WriteEmitter): void => {
  g.flush()
  g.line(`if (w.sealed < 0) w.sealed = ${writtenBits(g)}`)
}

/** Emits `Reader.need` for a number of bytes, from a byte boundary. */
export const emitNeedBytes = (g: ReadEmitter, length: string): void =>
  g.line(`if (${length} > end - i) { ${g.handOver()}; ${g.fail(`r.short(${length} * 8)`)} }`)

/** Emits `needEnd`, on behalf of `self`. */
export const emitNeedEnd = (g: ReadEmitter, self: Node): void => {
  g.flush()
  g.line(`if ${MAY_CONTINUE} {`)
  g.callWith(self, needEnd, 0)
  g.line("}")
}

/** Runs `body`, which must end flushed, and then moves the cursor back to where it was. */
export const emitThereAndBack = <A>(g: Emitter, body: () => A): A => {
  const { phase } = g
  const back = `i = ${g.value("i")}${phase === undefined ? `; b = ${g.value("b")}` : ""}`
  const result = body()
  g.line(back)
  g.phase = phase
  return result
}

/** Emits the content of a region or a target, in which the places of the block around it mean nothing. */
export const inOwnBlock = (g: WriteEmitter, body: () => void): void => {
  const { block } = g
  g.block = {}
  body()
  g.block = block
}
