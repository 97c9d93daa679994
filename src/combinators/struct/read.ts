import { trace } from "../../internal/failure/Failure.js"
import type { Kit } from "../../internal/tree/Kit.js"
import { blankOf, type Layout, type Places } from "../../internal/tree/Layout.js"
import type { Engine, Read } from "../../internal/tree/Node.js"

type Value = Record<string | number, unknown>

interface Progress {
  readonly next: number
  readonly value: Value
  readonly bringBack: (() => void) | undefined
}

export const structReader = (layout: Layout, kit: Kit, engine: Engine): Read => {
  const { fields, scope } = layout
  const reads = fields.map(({ node, key }) => engine.reader(node, { field: key }))
  const { trailOf } = kit
  const create = blankOf(layout)
  let known: Places | undefined
  return (r) => {
    const { keys } = (known ??= layout.places())
    const begin = r.position
    const outer = scope?.save()
    const progress = r.resume?.take<Progress>(layout, r)
    progress?.bringBack?.()
    const value: Value = progress?.value ?? create()
    let next = progress?.next ?? 0
    let start = begin
    // As `readNamed` does, which would cost recursion two more calls at each level.
    const trail = trailOf?.(r)
    const step = trail === undefined ? 0 : trail.steps++
    try {
      for (; next < reads.length; next++) {
        start = r.position
        if (trail !== undefined) trail.keys[step] = keys[next] ?? fields[next].key
        const item = reads[next](r)
        const key = keys[next]
        if (key !== undefined) value[key] = item
        scope?.fill(fields[next], item)
      }
      scope?.end()
      return value
    } catch (thrown) {
      r.resume?.save(thrown, layout, begin, start, { next, value, bringBack: scope?.pause() } satisfies Progress)
      throw trace(thrown, [keys[next] ?? fields[next].key], start)
    } finally {
      if (trail !== undefined) trail.steps = step
      scope?.restore(outer!)
    }
  }
}
