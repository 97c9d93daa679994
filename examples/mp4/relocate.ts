// Makes the chunk offsets follow the media data, after an edit that moves it.
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type * as Codec from "effect-bitcodec"
import { encodeSource, load, type SourceError } from "effect-bitcodec/source"
import { type Body, Box, type TopBox } from "./index.js"

export class CannotMove extends Data.TaggedError("CannotMove")<{ readonly message: string }> {}

type Failure = CannotMove | Codec.DecodeError | Codec.EncodeError | SourceError

/** The data of an `mdat` was from `start` to `end`, and is now `by` bytes further on. */
interface Move {
  readonly start: number
  readonly end: number
  readonly by: number
}

const onTheWay = ["moov", "trak", "mdia", "minf", "stbl"]

/** These hold offsets too, or hide those of `moov`. So does a `meta` of the file itself. */
const withOffsets = ["moof", "mfra", "sidx", "saio", "cmov"]

const withBody = (box: Box, body: Body): Box => ({ ...box, body: { get: () => body } })

const following = (box: Box, moves: ReadonlyArray<Move>, isTop = false): Effect.Effect<Box, Failure> =>
  Effect.gen(function* () {
    if (withOffsets.includes(box.type) || (isTop && box.type === "meta"))
      return yield* new CannotMove({ message: `the offsets in a ${box.type} box cannot be moved` })
    if (![...onTheWay, "stco", "co64"].includes(box.type)) return box
    const body = yield* load(box.body)
    if (body._tag === "Container")
      return withBody(box, { ...body, boxes: yield* Effect.forEach(body.boxes, (child) => following(child, moves)) })
    if (body._tag !== "ChunkOffsets" && body._tag !== "LongChunkOffsets") return box
    const offsets = body.offsets.map((at) => at + (moves.find(({ start, end }) => at >= start && at <= end)?.by ?? NaN))
    if (offsets.some(Number.isNaN)) return yield* new CannotMove({ message: "a chunk lies outside every mdat box" })
    return offsets.some((at) => at >= 2 ** 32)
      ? withBody({ ...box, type: "co64" }, { ...body, _tag: "LongChunkOffsets", offsets })
      : withBody(box, { ...body, offsets })
  })

/** Where the data of each `mdat` would come to lie, by its index among the boxes. */
const movesOf = (boxes: ReadonlyArray<TopBox>): Effect.Effect<Map<number, Move>, Failure> =>
  Effect.gen(function* () {
    const moves = new Map<number, Move>()
    let at = 0
    for (const [k, box] of boxes.entries()) {
      const { size } = yield* encodeSource(Box)(box)
      const header = box._tag === "Large" ? 16 : 8
      const { dataOffset: start = at + header } = box
      if (box.type === "mdat") moves.set(k, { start, end: start + size - header, by: at + header - start })
      at += size
    }
    return moves
  })

/** The same boxes, with offsets that are right for this order and these sizes. */
export const relocate = (boxes: ReadonlyArray<TopBox>): Effect.Effect<Array<TopBox>, Failure> =>
  Effect.gen(function* () {
    let edited = boxes
    // A table that changes to 64 bits makes `moov` longer, which may move the data again.
    for (let used: Array<number> = []; ;) {
      const moves = yield* movesOf(edited)
      const all = [...moves.values()]
      if (all.every(({ by }, k) => by === (used[k] ?? 0))) {
        return edited.map((box, k) => {
          const move = moves.get(k)
          return move === undefined ? box : { ...box, dataOffset: move.start + move.by }
        })
      }
      edited = yield* Effect.forEach(boxes, (box) => following(box, all, true))
      used = all.map(({ by }) => by)
    }
  })

/** With `moov` in front of the media data, a film can be played while it is fetched. */
export const faststart = (boxes: ReadonlyArray<TopBox>): Effect.Effect<Array<TopBox>, Failure> => {
  const [movie, data] = ["moov", "mdat"].map((name) => boxes.findIndex(({ type }) => type === name))
  if (movie < 0) return Effect.fail(new CannotMove({ message: "the file has no moov box" }))
  if (data < 0 || movie < data) return relocate(boxes)
  const moved: TopBox = boxes[movie]._tag === "Last" ? { ...boxes[movie], _tag: "Compact" } : boxes[movie]
  return relocate(boxes.toSpliced(movie, 1).toSpliced(data, 0, moved))
}
