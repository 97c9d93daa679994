// IPv4, from RFC 791, with UDP inside, from RFC 768.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"

const { bool, bytes, compute, constant, derived, extend, refine, struct, uint } = Codec

const UDP = 17

/** RFC 1071: the complement of the ones' complement sum of 16-bit words. */
const internetChecksum = (data: Iterable<number>): number => {
  let sum = [...data].reduce((total, byte, k) => total + (k % 2 === 0 ? byte * 256 : byte), 0)
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000)
  return sum ^ 0xffff
}

const octetsOf = (address: string): Array<number> => address.split(".").map(Number)

const Address = Codec.transformOrFail(Codec.array(uint(8), 4), {
  decode: (octets) => Result.succeed(octets.join(".")),
  encode: (address) =>
    /^\d+(\.\d+){3}$/.test(address)
      ? Result.succeed(octetsOf(address))
      : Result.fail("expected an address such as 192.0.2.1")
})

const headerFields = (checksum: Codec.Codec<void>) =>
  struct({
    version: constant(uint(4), 4),
    ihl: derived(refine(uint(4), (words) => words >= 5, "a header has at least 5 words")),
    dscp: uint(6),
    ecn: uint(2),
    totalLength: uint(16),
    identification: uint(16),
    reserved: bool,
    dontFragment: bool,
    moreFragments: bool,
    fragmentOffset: uint(13),
    timeToLive: uint(8),
    protocol: uint(8),
    checksum,
    source: Address,
    destination: Address
  }).pipe(extend(({ ihl }) => ({ options: bytes(compute([ihl], (words) => words * 4 - 20)) })))

export const Header = Codec.checksummed(headerFields, { sum: uint(16), algorithm: (data) => internetChecksum(data) })
export type Header = typeof Header.Type

const datagramFields = (checksum: Codec.Codec<void>) =>
  struct({ sourcePort: uint(16), destinationPort: uint(16), length: derived(uint(16)), checksum }).pipe(
    extend(({ length }) => ({ data: bytes(compute([length], (n) => n - 8)) }))
  )

/** UDP's checksum also covers parts of the IP header. Zero means that there is none, so a sum of zero is sent as ones. */
const udpChecksum =
  ({ source, destination }: Header) =>
  (data: Uint8Array): number =>
    internetChecksum([
      ...octetsOf(source),
      ...octetsOf(destination),
      0,
      UDP,
      data.length >> 8,
      data.length & 255,
      ...data
    ]) || 0xffff

const HasChecksum = Codec.peek(Codec.sequence([Codec.padding(48), uint(16)]), ([sum]) => sum !== 0)

const datagram = (header: Codec.Ref<Header>) =>
  Codec.union(HasChecksum, {
    Checked: [true, Codec.checksummed(datagramFields, { sum: uint(16), algorithm: compute([header], udpChecksum) })],
    Unchecked: [false, datagramFields(constant(uint(16), 0))]
  })

const isWholeDatagram = ({ protocol, moreFragments, fragmentOffset }: Header): boolean =>
  protocol === UDP && !moreFragments && fragmentOffset === 0

export const Packet = extend(struct({ header: Header }), ({ header }) => ({
  payload: Codec.sized(
    compute([header], ({ totalLength, options }) => totalLength - 20 - options.length),
    Codec.union(compute([header], isWholeDatagram), {
      Udp: [true, struct({ datagram: datagram(header) })],
      Other: [false, struct({ data: bytes() })]
    })
  )
}))
export type Packet = typeof Packet.Type
