import type { Codec } from "../../../Codec.js"
import { rootOf } from "../../../internal/engines/runners.js"
import type { Items, List } from "../Frames.js"
import { IncomingItems } from "./IncomingItems.js"
import { OutgoingItems } from "./OutgoingItems.js"
import { planOf } from "./plan.js"

/**
 * Stands in place of a codec in any stream function, for a stream that is one `array`, `loop` or `terminated`. Each item
 * is a frame, and a loop keeps its state from one to the next. The bytes are those of the list.
 *
 * @example
 * ```ts
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * // Each text is a byte longer than the one before.
 * const Stairs = Codec.loop({ initial: 1, item: (length) => Codec.string(length), next: (length) => length + 1 })
 * const stairs = CodecStream.parser(CodecStream.items(Stairs))
 * stairs.feedSync(Uint8Array.of(0x61, 0x62)) // => ["a"]
 * stairs.feedSync(Uint8Array.of(0x63)) // => ["bc"]
 * ```
 */
export const items = <A>(list: Codec<ArrayLike<A>>): Items<A> => {
  const node = rootOf(list, "items")
  // An inbox knows a list by this object, so `takeSync(items(list))` must go on where the last one stopped.
  return node.once(items, () => {
    const plan = planOf(node)
    const inside: List = {
      incoming: (settings) => new IncomingItems(plan, settings),
      outgoing: (encoder) => new OutgoingItems(plan, encoder)
    }
    return { "~effect-bitcodec/Items": "~effect-bitcodec/Items", ...inside } as unknown as Items<A>
  })
}
