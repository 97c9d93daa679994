// UDP, from RFC 768.
import * as Codec from "effect-bitcodec"
import { transportChecksum } from "./checksum.js"

const { compute, constant, derived, extend, struct, uint } = Codec

export const UDP = 17

/** Gives the codec of the data. */
export type ByPorts<A> = (header: Record<"sourcePort" | "destinationPort", Codec.Ref<number>>) => Codec.Codec<A>

const HasChecksum = Codec.peek(Codec.sequence([Codec.padding(48), uint(16)]), ([sum]) => sum !== 0)

export const datagram = <A>(addresses: Codec.Ref<number>, content: ByPorts<A>) => {
  const fields = (checksum: Codec.Codec<void>) =>
    struct({ sourcePort: uint(16), destinationPort: uint(16), length: derived(uint(16)), checksum }).pipe(
      extend((header) => ({
        data: Codec.sized(
          compute([header.length], (n) => n - 8),
          content(header)
        )
      }))
    )
  // Zero means that there is no checksum, so a sum of zero is sent as ones.
  const algorithm = compute([addresses], (sum) => (data: Uint8Array) => transportChecksum(UDP, sum, data) || 0xffff)
  return Codec.union(HasChecksum, {
    Checked: [true, Codec.checksummed(fields, { sum: uint(16), algorithm })],
    Unchecked: [false, fields(constant(uint(16), 0))]
  })
}
