// The classic format, from the IETF's draft-ietf-opsawg-pcap.
import * as Codec from "effect-bitcodec"
import { originalLength } from "./lengths.js"
import { frame, linkTypes } from "./link.js"

const { compute, derived, extend, struct } = Codec

const variants = { microseconds: 0xa1b2c3d4, nanoseconds: 0xa1b23c4d, modified: 0xa1b2cd34 }

export const pcap = (endian: "little" | "big") => {
  const [u16, u32] = [Codec.uint(16, { endian }), Codec.uint(32, { endian })]

  // One word, whose high half may give the length of a frame check sequence.
  const type = Codec.enumeration(u16, linkTypes, { open: true })
  const Link = endian === "little" ? struct({ type, flags: u16 }) : struct({ flags: u16, type })

  return struct({
    variant: Codec.enumeration(u32, variants),
    majorVersion: u16,
    minorVersion: u16,
    timeZone: Codec.int(32, { endian }),
    accuracy: u32,
    snapLength: u32,
    link: Link
  }).pipe(
    extend(({ variant, link }) => {
      const Packet = extend(struct({ seconds: u32, fraction: u32, length: derived(u32) }), ({ length }) => ({
        originalLength: originalLength(u32, length),
        // Some old Linux systems add the interface, the protocol and the packet's type.
        extra: Codec.when(
          compute([variant], (name) => name === "modified"),
          Codec.bytes(8)
        ),
        frame: Codec.sized(length, frame(compute([link], ({ type: linkType }) => linkType)))
      }))
      // A capture that is stopped or copied while it runs ends in part of a record.
      return { packets: Codec.array(Codec.oneOf([Packet, struct({ unfinished: Codec.bytes() })])) }
    })
  )
}
