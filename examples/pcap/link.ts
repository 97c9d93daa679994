// The link layers, by their LINKTYPE_ numbers. A layer that is cut short or has a wrong checksum stays as bytes.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { orBytes } from "../common/orBytes.js"
import { ipv4 } from "../ipv4/index.js"
import { Ipv6 } from "./ipv6.js"
import { transport } from "./transport.js"

const { bytes, compute, dynamic, extend, struct, uint } = Codec

const u16 = uint(16)
const Bytes = bytes()

// The trailer fills a short frame, and may hold the frame check sequence.
const V4 = struct({ ipv4: ipv4(transport), trailer: Bytes })
const V6 = struct({ ipv6: Ipv6, trailer: Bytes })
const Ip = Codec.oneOf([V4, V6, Bytes])

const etherTypes = { ipv4: 0x0800, arp: 0x0806, vlan: 0x8100, ipv6: 0x86dd, serviceVlan: 0x88a8 }
const EtherType = Codec.enumeration(u16, etherTypes, { open: true })
type EtherType = typeof EtherType.Type

const VlanTag = struct({ priority: uint(3), dropEligible: Codec.bool, id: uint(12), etherType: EtherType })

const vlans = (etherType: Codec.Ref<EtherType>) =>
  Codec.loop({
    initial: etherType,
    item: VlanTag,
    next: (_, tag) => tag.etherType,
    done: (type) => type !== "vlan" && type !== "serviceVlan"
  })

const [MaybeV4, MaybeV6] = [orBytes(V4), orBytes(V6)]

const payload = (etherType: Codec.Ref<EtherType>, tags: Codec.Ref<Array<typeof VlanTag.Type>>) =>
  dynamic(
    compute([etherType, tags], (outer, all) => all.at(-1)?.etherType ?? outer),
    (type) => (type === "ipv4" ? MaybeV4 : type === "ipv6" ? MaybeV6 : Bytes)
  )

const Mac = Codec.transformOrFail(Codec.array(uint(8), 6), {
  decode: (octets) => Result.succeed(octets.map((octet) => octet.toString(16).padStart(2, "0")).join(":")),
  encode: (address) =>
    /^[\da-f]{2}(:[\da-f]{2}){5}$/.test(address)
      ? Result.succeed(address.split(":").map((octet) => parseInt(octet, 16)))
      : Result.fail("expected an address such as 00:00:5e:00:53:01")
})

const Ethernet = struct({ destination: Mac, source: Mac, etherType: EtherType }).pipe(
  extend((frame) => ({ vlans: vlans(frame.etherType) })),
  extend((frame) => ({ payload: payload(frame.etherType, frame.vlans) }))
)

/** What Linux gives for the interface "any". */
const Cooked = struct({
  packetType: u16,
  hardwareType: u16,
  addressLength: u16,
  address: bytes(8),
  etherType: EtherType
}).pipe(
  extend((frame) => ({ vlans: vlans(frame.etherType) })),
  extend((frame) => ({ payload: payload(frame.etherType, frame.vlans) }))
)

const Cooked2 = struct({
  etherType: EtherType,
  reserved: u16,
  interfaceIndex: uint(32),
  hardwareType: u16,
  packetType: uint(8),
  addressLength: uint(8),
  address: bytes(8)
}).pipe(
  extend((frame) => ({ vlans: vlans(frame.etherType) })),
  extend((frame) => ({ payload: payload(frame.etherType, frame.vlans) }))
)

/** The family's number and byte order differ between systems, so the packet's own version decides. */
const Loopback = struct({ family: bytes(4), payload: Ip })

export const linkTypes = {
  null: 0,
  ethernet: 1,
  raw: 101,
  loop: 108,
  linuxSll: 113,
  ipv4: 228,
  ipv6: 229,
  linuxSll2: 276
}
export type LinkType = keyof typeof linkTypes | number

const frames = {
  null: orBytes(Loopback),
  ethernet: orBytes(Ethernet),
  raw: Ip,
  loop: orBytes(Loopback),
  linuxSll: orBytes(Cooked),
  ipv4: MaybeV4,
  ipv6: MaybeV6,
  linuxSll2: orBytes(Cooked2)
}

export const frame = (linkType: Codec.Ref<LinkType | undefined>) =>
  dynamic(linkType, (type) => (typeof type === "string" ? frames[type] : Bytes))
