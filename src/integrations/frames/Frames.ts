import type { Codec } from "../../Codec.js"
import { rootOf } from "../../internal/engines/runners.js"
import type { Engine, Node, Read } from "../../internal/tree/Node.js"
import type { FrameEncoder } from "./FrameEncoder.js"
import type { Settings } from "./settings.js"

/** Stands where there is no value: the frame is not complete, or is not one that is emitted. */
export const NO_VALUE: unique symbol = Symbol()

/** Says how the next frame starts, in both directions. */
export interface Framing {
  /** Whether the frame after this one starts on the next bit. */
  readonly packed: boolean
  /** Where `align` counts from in a frame that starts at `start`. */
  originFor(start: number): number
}

/** What one run of a decoder reads next. */
export interface Incoming extends Framing {
  /** Whether a frame must be tried though no byte of it is there. */
  isDue(ended: boolean): boolean
  /** The function may run many times for one frame, so it changes nothing. */
  reader(engine: Engine): Read
  /** Moves on past a frame that has been read, and gives its value or `NO_VALUE`. */
  accept(value: unknown, start: number, end: number): unknown
}

export interface IncomingList extends Incoming {
  readonly isOver: boolean
}

/** What one run of an encoder does with its values. */
export interface Outgoing {
  write(value: unknown): void
  end(): void
}

/** The inside of `items`. It brings its own code, so that a program without it does not bundle that. */
export interface List {
  incoming(settings: Settings): IncomingList
  outgoing(encoder: FrameEncoder): Outgoing
}

/**
 * The items of a list, as `items` gives them to the stream functions. It is no codec.
 *
 * @example
 * ```ts
 * import * as CodecStream from "effect-bitcodec/stream"
 * import * as Codec from "effect-bitcodec"
 *
 * const Words: CodecStream.Items<number> = CodecStream.items(Codec.array(Codec.uint(16), Codec.uint(8)))
 * CodecStream.parser(Words).feedSync(Uint8Array.of(2, 0, 7, 0)) // => [7]
 * ```
 */
export interface Items<out A> {
  readonly "~effect-bitcodec/Items": "~effect-bitcodec/Items"
  /** The type of an item, for `typeof items.Type`. It does not exist at run time. */
  readonly Type: A
}

export type CodecOrItems<A> = Codec<A> | Items<A>

/** The frames of a stream: values of one codec, or the items of one list. */
export type Frames = Node | List

export const isList = (given: unknown): given is List => "~effect-bitcodec/Items" in Object(given)

export const framesOf = (given: unknown, where: string): Frames => (isList(given) ? given : rootOf(given, where))
