// Each tick as a delta: what has changed since a baseline, the last world that the client said it has.
import * as Codec from "effect-bitcodec"
import { Axis, PACKET_BYTES } from "./index.js"

export interface Player {
  readonly x: number
  readonly y: number
  readonly z: number
  readonly health: number
}

export interface World {
  readonly tick: number
  readonly players: ReadonlyArray<Player>
}

/** The encoder sets a flag where any of its fields differs from the baseline, so a player at rest takes two bits. */
const playerSince = (before: Codec.Ref<Player>): Codec.Codec<Player> => {
  const old = (get: (player: Player) => number): Codec.Ref<number> => Codec.compute([before], get)
  return Codec.struct({ moved: Codec.derived(Codec.bool), hurt: Codec.derived(Codec.bool) }).pipe(
    Codec.extend(({ moved, hurt }) => ({
      x: Codec.when(
        moved,
        Axis,
        old(({ x }) => x)
      ),
      y: Codec.when(
        moved,
        Axis,
        old(({ y }) => y)
      ),
      z: Codec.when(
        moved,
        Axis,
        old(({ z }) => z)
      ),
      health: Codec.when(
        hurt,
        Codec.ranged(0, 100),
        old(({ health }) => health)
      )
    }))
  )
}

const NEWCOMER: Player = { x: 0, y: 0, z: 0, health: 100 }

/** Every client has a baseline of its own, and all of them share this one compiled codec. */
export const Delta = Codec.withContext((baseline: Codec.Ref<World>): Codec.Codec<World> =>
  Codec.struct({
    tick: Codec.uint(16),
    // Against any other baseline the packet would give a wrong world.
    baselineTick: Codec.constant(
      Codec.uint(16),
      Codec.compute([baseline], ({ tick }) => tick)
    ),
    players: Codec.array(
      (index) => playerSince(Codec.compute([baseline, index], ({ players }, k) => players[k] ?? NEWCOMER)),
      Codec.uint(7)
    )
  })
)

const packet = new Uint8Array(PACKET_BYTES)

/** `send` must be done with the buffer when it returns, since the next packet is written over it. */
export const sendDelta = (baseline: World, world: World, send: (buffer: Uint8Array, length: number) => void): void =>
  send(packet, Codec.encodeInto(Delta(baseline))(world, packet))

export const receiveDelta = (baseline: World, bytes: Uint8Array): World => Codec.decodeSync(Delta(baseline))(bytes)
