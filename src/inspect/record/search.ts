import type { Engine, Node, Read } from "../../internal/tree/Node.js"

/** Removes all trace of the latest try, and gives a function that brings its record back. */
export type TakeBack = () => (() => void) | void

interface Search {
  readonly takeBack: TakeBack
  started: boolean
  /** The first try that failed, which is the one that the search reports. */
  first: { readonly thrown: unknown; bringBack?: ReturnType<TakeBack> } | undefined
  latestThrown: unknown
}

export const isTrailer = ({ shape }: Node): boolean => shape.kind === "Pointer" && shape.offset === undefined

/** Reads a trailer, which tries one place after another, so that an observer keeps only the try that counts. */
export const searchReader = (node: Node, engine: Engine, begin: () => TakeBack): Read => {
  let search: Search
  const takeBack = (own: Search): void => {
    if (!own.started) return
    const bringBack = own.takeBack()
    if (own.first !== undefined) own.first.bringBack ??= bringBack
  }
  const read = node.spec.reader({
    ...engine,
    reader: (inner, role) => {
      const readTry = engine.reader(inner, role)
      return (r) => {
        const own = search
        takeBack(own)
        own.started = true
        try {
          return readTry(r)
        } catch (thrown) {
          own.first ??= { thrown }
          throw (own.latestThrown = thrown)
        }
      }
    }
  })
  return (r) => {
    const outer = search
    const own: Search = (search = { takeBack: begin(), started: false, first: undefined, latestThrown: undefined })
    try {
      return read(r)
    } catch (thrown) {
      const isFirst = thrown === own.first?.thrown
      if (isFirst || thrown !== own.latestThrown) takeBack(own)
      if (isFirst) own.first!.bringBack?.()
      throw thrown
    } finally {
      search = outer
    }
  }
}
