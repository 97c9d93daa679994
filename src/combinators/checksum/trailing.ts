import type { Reader } from "../../internal/cursor/Reader.js"
import { restLength, skipBits } from "../../internal/cursor/reading.js"
import { fillBits, putBytes } from "../../internal/cursor/writing.js"
import { trace } from "../../internal/failure/Failure.js"
import { holding } from "../../internal/layout/passes.js"
import { readRegion, regionWriter, writeApart } from "../../internal/layout/regions.js"
import { isFixed } from "../../internal/tree/extent.js"
import type { Engine, Read, Write } from "../../internal/tree/Node.js"
import { paddingSince, type Plan, sumOf, verify } from "./sum.js"

// A checksum that follows its data.

export const trailingReader = (plan: Plan, engine: Engine): Read => {
  const { inner, sum, path } = plan
  const read = engine.reader(inner)
  const readSum = engine.reader(sum, path.length > 0 ? { field: path[0] } : { part: "checksum" })
  // Data that takes the rest of the region must leave the sum alone.
  const reserved = inner.takesRest !== "never" && isFixed(sum) && sum.phase === 0 ? sum.min / 8 : 0
  const readData = (r: Reader): unknown => {
    if (reserved === 0) return read(r)
    r.need(reserved * 8)
    if (inner.takesRest === "always" && r.bit !== 0) return readRegion(r, read, restLength(r) - reserved)
    const { end } = r
    r.end = end - reserved
    try {
      return read(r)
    } finally {
      r.end = end
    }
  }
  return (r) => {
    const start = r.position
    const value = readData(r)
    skipBits(r, paddingSince(start, r))
    const computed = sumOf(plan, r, start, value)
    const { position } = r
    try {
      verify(readSum(r), computed)
    } catch (thrown) {
      throw trace(thrown, path, position)
    }
    return value
  }
}

export const trailingWriter = (plan: Plan, engine: Engine): Write => {
  const { inner, sum, path } = plan
  const write = engine.writer(inner)
  const writeContent = regionWriter(inner, engine)
  const writeSum = engine.writer(sum)
  return (w, value) =>
    holding(w, () => {
      const { position: start, sealed } = w
      const aligned = w.bit === 0
      const apart = inner.takesRest === "always" && !aligned
      if (apart) putBytes(w, writeApart(w, writeContent, value).bytes)
      else write(w, value)
      const endsRegion = apart || (aligned && sealed < 0 && w.sealed === w.position && isFixed(sum) && sum.phase === 0)
      fillBits(w, paddingSince(start, w))
      const computed = sumOf(plan, w, start, value)
      try {
        writeSum(w, computed)
      } catch (thrown) {
        throw trace(thrown, path)
      }
      if (endsRegion && sealed < 0) w.sealed = w.position
    })
}
