// IPv6, from RFC 8200.
import * as Codec from "effect-bitcodec"
import { transport } from "./transport.js"

const { compute, extend, struct, uint } = Codec

const Address = Codec.array(uint(16), 8)

/** Hop-by-hop and destination options. After any other extension header the payload stays as bytes. */
const isOptions = (nextHeader: number): boolean => nextHeader === 0 || nextHeader === 60

const Options = extend(struct({ nextHeader: uint(8), length: Codec.derived(uint(8)) }), ({ length }) => ({
  options: Codec.bytes(compute([length], (n) => n * 8 + 6))
}))

const Header = struct({
  version: Codec.constant(uint(4), 6),
  trafficClass: uint(8),
  flowLabel: uint(20),
  payloadLength: Codec.derived(uint(16)),
  nextHeader: uint(8),
  hopLimit: uint(8),
  source: Address,
  destination: Address
})

export const Ipv6 = extend(struct({ header: Header }), ({ header: { fields } }) => {
  const extensions = Codec.loop({
    initial: fields.nextHeader,
    item: Options,
    next: (_, { nextHeader }) => nextHeader,
    done: (nextHeader) => !isOptions(nextHeader)
  })
  const body = extend(struct({ extensions }), (refs) => ({
    payload: transport(
      compute([fields.nextHeader, refs.extensions], (first, all) => all.at(-1)?.nextHeader ?? first),
      compute([fields.source, fields.destination], (...both) => both.flat().reduce((sum, word) => sum + word))
    )
  }))
  return { body: Codec.sized(fields.payloadLength, body) }
})
