// IPv4, from RFC 791, with UDP inside.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { internetChecksum } from "./checksum.js"
import { datagram, UDP } from "./udp.js"

const { bool, bytes, compute, constant, derived, extend, refine, struct, uint } = Codec

const octetsOf = (address: string): Array<number> => address.split(".").map(Number)

const Address = Codec.transformOrFail(Codec.array(uint(8), 4), {
  decode: (octets) => Result.succeed(octets.join(".")),
  encode: (address) =>
    /^\d+(\.\d+){3}$/.test(address)
      ? Result.succeed(octetsOf(address))
      : Result.fail("expected an address such as 192.0.2.1")
})

const sumOfWords = (...addresses: Array<string>): number =>
  addresses.map(octetsOf).reduce((sum, [a, b, c, d]) => sum + (a + c) * 256 + b + d, 0)

const headerFields = (checksum: Codec.Codec<void>) =>
  struct({
    version: constant(uint(4), 4),
    ihl: derived(refine(uint(4), (words) => words >= 5, "a header has at least 5 words")),
    dscp: uint(6),
    ecn: uint(2),
    length: derived(uint(16)),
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
  }).pipe(
    extend(({ ihl, length }) => ({
      totalLength: Codec.computed(length),
      options: bytes(compute([ihl], (words) => words * 4 - 20))
    }))
  )

const Header = Codec.checksummed(headerFields, { sum: uint(16), algorithm: (data) => internetChecksum(data) })

/** Gives the codec of a payload. A fragment has no `protocol`. `addresses` is the sum of their 16-bit words. */
export type ByProtocol<A> = (protocol: Codec.Ref<number | undefined>, addresses: Codec.Ref<number>) => Codec.Codec<A>

export const ipv4 = <A>(payload: ByProtocol<A>) =>
  extend(struct({ header: Header }), ({ header: { fields } }) => ({
    payload: Codec.sized(
      compute([fields.length, fields.options], (total, options) => total - 20 - options.length),
      payload(
        compute([fields.protocol, fields.moreFragments, fields.fragmentOffset], (protocol, more, offset) =>
          more || offset > 0 ? undefined : protocol
        ),
        compute([fields.source, fields.destination], sumOfWords)
      )
    )
  }))

export const Packet = ipv4((protocol, addresses) =>
  Codec.union(
    compute([protocol], (number) => number === UDP),
    {
      Udp: [true, struct({ datagram: datagram(addresses, () => bytes()) })],
      Other: [false, struct({ data: bytes() })]
    }
  )
)
export type Packet = typeof Packet.Type
