import { type Failure, isFailure } from "../../internal/failure/Failure.js"
import { Bookmark } from "../../internal/layout/Bookmark.js"
import type { Engine, Node, Read } from "../../internal/tree/Node.js"
import { readFrom } from "../record/detour.js"

/** On a source, `oneOf` shows its engine every try. So `fast` searches, and `observer` reads the one that counts. */
export const choiceReader = (oneOf: Node, fast: Engine, observer: Engine): Read => {
  let tries: Array<{ readonly read: Read; keys?: Failure["keys"] }> = []
  const search = oneOf.spec.reader({
    ...fast,
    reader: (alternative) => {
      const [readFast, read] = [fast.reader(alternative), observer.reader(alternative)]
      return (r) => {
        const index = tries.push({ read }) - 1
        try {
          return readFast(r)
        } catch (thrown) {
          // The search may reword a failure, but keeps its path.
          if (isFailure(thrown)) tries[index].keys = thrown.keys
          throw thrown
        }
      }
    }
  })
  return (r) => {
    tries = []
    const failure = readFrom(new Bookmark().set(r), r, () => search(r))
    const { read } = tries.find(({ keys }) => keys !== undefined && keys === failure?.keys) ?? tries.at(-1)!
    try {
      const value = read(r)
      if (failure === undefined) return value
    } catch (thrown) {
      if (failure === undefined || !isFailure(thrown)) throw thrown
    }
    throw failure
  }
}
