// A snapshot of a game's world that fills one UDP packet.
import * as Codec from "effect-bitcodec"

export const PACKET_BYTES = 1490

export type Quaternion = [x: number, y: number, z: number, w: number]

// The other three parts of a unit quaternion are at most 1/√2, and give the largest back. q and -q are one rotation.
const Part = Codec.quantized({ min: -Math.SQRT1_2, max: Math.SQRT1_2, bits: 9, clamp: true, exactZero: true })

export const Rotation: Codec.Codec<Quaternion> = Codec.struct({
  largest: Codec.uint(2),
  others: Codec.array(Part, 3)
}).pipe(
  Codec.transform({
    decode: ({ largest, others }) =>
      others.toSpliced(largest, 0, Math.sqrt(Math.max(1 - Math.hypot(...others) ** 2, 0))) as Quaternion,
    encode: (parts) => {
      const largest = parts.map(Math.abs).indexOf(Math.max(...parts.map(Math.abs)))
      return { largest, others: parts.toSpliced(largest, 1).map((part) => part * Math.sign(parts[largest])) }
    }
  })
)

export const Axis = Codec.quantized({ min: -512, max: 512, resolution: 0.005 })

/** Only what has changed since the last snapshot is present. */
export const Entity = Codec.struct({
  id: Codec.ranged(0, 999),
  health: Codec.optional(Codec.ranged(0, 100), Codec.bool),
  position: Codec.optional(Codec.sequence([Axis, Axis, Axis]), Codec.bool),
  rotation: Codec.optional(Rotation, Codec.bool)
})
export type Entity = typeof Entity.Type

export const Snapshot = Codec.struct({ tick: Codec.uint(16), entities: Codec.array(Entity, Codec.ranged(0, 1000)) })
export type Snapshot = typeof Snapshot.Type

/** A snapshot of as many of the entities as fit in a packet, taken in order. */
export const fillPacket = (tick: number, entities: ReadonlyArray<Entity>): Snapshot => {
  let free = PACKET_BYTES * 8 - Codec.bitLength(Snapshot)({ tick, entities: [] })
  const tooMany = entities.findIndex((entity) => (free -= Codec.bitLength(Entity)(entity)) < 0)
  return { tick, entities: entities.slice(0, tooMany < 0 ? undefined : tooMany) }
}
