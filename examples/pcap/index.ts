// Packet captures, in the classic format or as pcapng, with the protocols inside them.
import * as Codec from "effect-bitcodec"
import { pcap } from "./pcap.js"
import { Pcapng, SECTION_HEADER } from "./pcapng.js"

const Format = Codec.peek(Codec.uint(32), (magic): string =>
  magic === SECTION_HEADER ? "pcapng" : magic >>> 16 === 0xa1b2 ? "big" : "little"
)

export const Capture = Codec.union(Format, {
  LittleEndian: ["little", pcap("little")],
  BigEndian: ["big", pcap("big")],
  Pcapng: ["pcapng", Pcapng]
})
export type Capture = typeof Capture.Type
