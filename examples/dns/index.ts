// DNS messages, from RFC 1035. Names may be compressed anywhere, and are written out in full.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"

const { array, bool, bytes, derived, extend, struct, uint, union } = Codec

const u16 = uint(16)
const u32 = uint(32)
const latin1 = { encoding: "latin1" } as const

/** A name's labels, without the empty one that ends it: `["example", "org"]`. */
export type Name = Array<string>

/** The end of a name, as a view of an earlier one. Each step must lead further back, so there can be no loop. */
const suffix = (start: Codec.Ref<number>) =>
  extend(struct({ offset: uint(14) }), ({ offset }) => ({
    backwards: Codec.ensure(
      Codec.compute([offset, start], (target, own) => target < own),
      "the pointer does not lead to an earlier name"
    ),
    labels: Codec.pointer(
      offset,
      Codec.suspend(() => Name),
      { from: "input", view: true }
    )
  }))

const label = (text: string): { _tag: "Label"; text: string } => ({ _tag: "Label", text })

export const Name: Codec.Codec<Name> = struct({ start: Codec.position }).pipe(
  extend(({ start }) => ({
    parts: Codec.arrayUntil(
      union(uint(2), { Label: [0, struct({ text: Codec.string(uint(6), latin1) })], Pointer: [3, suffix(start)] }),
      (part) => part._tag === "Pointer" || part.text === ""
    )
  })),
  Codec.transformOrFail({
    decode: ({ parts }) =>
      Result.succeed(parts.flatMap((part) => (part._tag === "Pointer" ? part.labels : part.text || []))),
    encode: (labels: Name) =>
      labels.includes("")
        ? Result.fail("a label cannot be empty")
        : Result.succeed({ parts: [...labels, ""].map(label) })
  }),
  Codec.refine((labels) => labels.join(".").length <= 253, "a name may take 255 bytes at most")
)

// prettier-ignore
const types = {
  A: 1, NS: 2, MD: 3, MF: 4, CNAME: 5, SOA: 6, MB: 7, MG: 8, MR: 9, PTR: 12, MINFO: 14, MX: 15, TXT: 16, RP: 17,
  AFSDB: 18, RT: 21, SIG: 24, PX: 26, AAAA: 28, NXT: 30, SRV: 33, NAPTR: 35, KX: 36, DNAME: 39, RRSIG: 46, NSEC: 47,
  SVCB: 64, HTTPS: 65
}
const Type = Codec.enumeration(u16, types, { open: true })

const Text = Codec.string(uint(8), latin1)
const Target = struct({ target: Name })
const Exchange = struct({ preference: u16, exchange: Name })
const Next = struct({ next: Name, typeBitmaps: bytes() })
const Service = struct({ priority: u16, target: Name, parameters: array(struct({ key: u16, value: bytes(u16) })) })
const Signature = struct({
  typeCovered: Type,
  algorithm: uint(8),
  labels: uint(8),
  originalTtl: u32,
  expiration: u32,
  inception: u32,
  keyTag: u16,
  signer: Name,
  signature: bytes()
})

/** It has every type in which RFC 3597 or RFC 6762 lets a name be compressed: as bytes, its pointer would go stale. */
const knownData = (type: Codec.Ref<typeof Type.Type>) =>
  union(
    type,
    {
      A: ["A", struct({ address: array(uint(8), 4) })],
      AAAA: ["AAAA", struct({ address: array(u16, 8) })],
      NS: ["NS", Target],
      MD: ["MD", Target],
      MF: ["MF", Target],
      MB: ["MB", Target],
      MG: ["MG", Target],
      MR: ["MR", Target],
      CNAME: ["CNAME", Target],
      DNAME: ["DNAME", Target],
      PTR: ["PTR", Target],
      MX: ["MX", Exchange],
      KX: ["KX", Exchange],
      RT: ["RT", Exchange],
      AFSDB: ["AFSDB", struct({ subtype: u16, host: Name })],
      MINFO: ["MINFO", struct({ responsible: Name, errors: Name })],
      RP: ["RP", struct({ mailbox: Name, text: Name })],
      PX: ["PX", struct({ preference: u16, map822: Name, mapX400: Name })],
      SRV: ["SRV", struct({ priority: u16, weight: u16, port: u16, target: Name })],
      NAPTR: [
        "NAPTR",
        struct({ order: u16, preference: u16, flags: Text, services: Text, regexp: Text, replacement: Name })
      ],
      NXT: ["NXT", Next],
      NSEC: ["NSEC", Next],
      SIG: ["SIG", Signature],
      RRSIG: ["RRSIG", Signature],
      SVCB: ["SVCB", Service],
      HTTPS: ["HTTPS", Service],
      TXT: ["TXT", struct({ strings: array(Text) })],
      SOA: [
        "SOA",
        struct({ primary: Name, mailbox: Name, serial: u32, refresh: u32, retry: u32, expire: u32, minimum: u32 })
      ]
    },
    { fallback: struct({ bytes: bytes() }) }
  )

/** An update, from RFC 2136, names records of any type and gives no data. */
const noData = (type: Codec.Ref<typeof Type.Type>) => union(type, {}, { fallback: struct({}) })

const Question = struct({ name: Name, type: Type, class: u16 })

const ResourceRecord = extend(struct({ name: Name, type: derived(Type), class: u16, ttl: u32 }), ({ type }) => ({
  data: Codec.oneOf([Codec.lengthPrefixed(u16, knownData(type)), Codec.lengthPrefixed(u16, noData(type))])
}))

export const Message = struct({
  id: u16,
  isResponse: bool,
  opcode: uint(4),
  authoritative: bool,
  truncated: bool,
  recursionDesired: bool,
  recursionAvailable: bool,
  /** `undefined` unless it is set. */
  reserved: Codec.oneOf([Codec.constant(bool, false), bool]),
  authenticData: bool,
  checkingDisabled: bool,
  responseCode: uint(4),
  questionCount: derived(u16),
  answerCount: derived(u16),
  authorityCount: derived(u16),
  additionalCount: derived(u16)
}).pipe(
  extend(({ questionCount, answerCount, authorityCount, additionalCount }) => ({
    questions: array(Question, questionCount),
    answers: array(ResourceRecord, answerCount),
    authorities: array(ResourceRecord, authorityCount),
    additionals: array(ResourceRecord, additionalCount)
  }))
)
export type Message = typeof Message.Type
