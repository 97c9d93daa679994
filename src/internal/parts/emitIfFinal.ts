import { SLACK_BITS, SLACK_BYTES } from "../cursor/Writer.js"
import { mayHave, mayUseRegion } from "../tree/below.js"
import type { WriteEmitter } from "../tree/emitters.js"
import { ALIGNS, HOLDS, type Node } from "../tree/Node.js"
import { emitBranches } from "./control.js"

/**
 * For a node that looks at what `content` writes. Emits `inLine` where those bits stay in the buffer and leave nothing to
 * the linker, and otherwise a call of the node's own writer.
 */
export const emitIfFinal = (g: WriteEmitter, self: Node, content: Node, value: string, inLine: () => void): void => {
  if (mayUseRegion(content)) return g.call(self, value)
  g.flush()
  // Padding waits for the linker where the fields before it may change their size.
  const slack = (mayHave(content, ALIGNS) ? SLACK_BYTES : 0) | (g.phase === undefined ? SLACK_BITS : 0)
  const tests = [
    ...(slack === 0 ? [] : [`(w.slack & ${slack}) === 0`]),
    ...(self.traits & HOLDS ? [] : ["w.sink === undefined"])
  ]
  if (g.presized || tests.length === 0) return inLine()
  emitBranches(g, [
    [`if (${tests.join(" && ")})`, inLine],
    ["else", () => g.call(self, value)]
  ])
}
