import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"
import { sendDelta } from "./delta.js"
import { type Entity, fillPacket, Snapshot } from "./index.js"

const world = Array.from({ length: 400 }, (_, id): Entity => ({
  id,
  health: id % 5 === 0 ? Option.some(id % 101) : Option.none(),
  position: Option.some([Math.sin(id) * 500, id / 10, Math.cos(id) * 500]),
  rotation: id % 2 === 0 ? Option.some([0, Math.sin(id / 2), 0, Math.cos(id / 2)]) : Option.none()
}))

const snapshot = fillPacket(1, world)
const entities = snapshot.entities.map(({ id, health, position, rotation }) => ({
  id,
  health: Option.getOrUndefined(health),
  position: Option.getOrUndefined(position),
  rotation: Option.getOrUndefined(rotation)
}))
const json = JSON.stringify({ ...snapshot, entities })
console.log(
  `${entities.length} entities: ${Codec.encodeSync(Snapshot)(snapshot).length} bytes, and ${json.length} as JSON`
)

const players = Array.from({ length: 64 }, (_, k) => ({ x: k, y: 0, z: -k, health: 100 }))
const next = players.map((player, k) => (k % 8 === 0 ? { ...player, y: 1.5 } : player))
sendDelta({ tick: 1, players }, { tick: 2, players: next }, (_, length) =>
  console.log(`${players.length} players, of whom 8 have moved: ${length} bytes as a delta`)
)
