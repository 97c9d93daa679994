// What an IP packet carries: UDP, or TCP from RFC 9293, with DNS inside.
import * as Codec from "effect-bitcodec"
import { keepOriginal } from "../common/keepOriginal.js"
import { orBytes } from "../common/orBytes.js"
import { Message } from "../dns/index.js"
import { transportChecksum } from "../ipv4/checksum.js"
import { type ByPorts, datagram, UDP } from "../ipv4/udp.js"

const { bool, bytes, compute, derived, dynamic, extend, struct, uint } = Codec

const [u16, u32] = [uint(16), uint(32)]
const Bytes = bytes()

const TCP = 6
/** DNS, multicast DNS and LLMNR. */
const dnsPorts = [53, 5353, 5355]

const onDnsPorts = <A>(codec: Codec.Codec<A>): ByPorts<A | Uint8Array> => {
  const Dns = orBytes(codec)
  return ({ sourcePort, destinationPort }) =>
    dynamic(
      compute([sourcePort, destinationPort], (...ports) => ports.some((port) => dnsPorts.includes(port))),
      (isDns) => (isDns ? Dns : Bytes)
    )
}

// `Message` writes names in full, which would change every packet that has a compressed one.
const Dns = keepOriginal(Message)

const DnsOverTcp = Codec.refine(
  Codec.array(Codec.lengthPrefixed(u16, Dns)),
  (messages) => messages.length > 0,
  "expected a message"
)

const segmentFields = (checksum: Codec.Codec<void>) =>
  struct({
    sourcePort: u16,
    destinationPort: u16,
    sequenceNumber: u32,
    acknowledgmentNumber: u32,
    dataOffset: derived(Codec.refine(uint(4), (words) => words >= 5, "a header has at least 5 words")),
    reserved: uint(4),
    flags: struct({ cwr: bool, ece: bool, urg: bool, ack: bool, psh: bool, rst: bool, syn: bool, fin: bool }),
    window: u16,
    checksum,
    urgentPointer: u16
  }).pipe(
    extend((header) => ({
      options: bytes(compute([header.dataOffset], (words) => words * 4 - 20)),
      data: onDnsPorts(DnsOverTcp)(header)
    }))
  )

const segment = (addresses: Codec.Ref<number>) =>
  Codec.checksummed(segmentFields, {
    sum: u16,
    algorithm: compute([addresses], (sum) => (data: Uint8Array) => transportChecksum(TCP, sum, data))
  })

export const transport = (protocol: Codec.Ref<number | undefined>, addresses: Codec.Ref<number>) => {
  const Udp = orBytes(struct({ udp: datagram(addresses, onDnsPorts(Dns)) }))
  const Tcp = orBytes(struct({ tcp: segment(addresses) }))
  return dynamic(protocol, (number) => (number === UDP ? Udp : number === TCP ? Tcp : Bytes))
}
