import type { Shortcut } from "../layout/haste.js"
import { slowDown } from "../layout/Linker.js"
import type { WriteEmitter } from "../tree/emitters.js"

/** Emits a part of a shortcut in which a failure only shows that the general way must decide. */
export const emitHastily = (g: WriteEmitter, shortcut: Shortcut, body: () => void): void => {
  g.flush()
  g.line("try {")
  body()
  g.flush()
  g.line(`} catch (e) { throw ${g.apply(slowDown, "w", g.constant(shortcut), "e")} }`)
}
