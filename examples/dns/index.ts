// DNS messages, from RFC 1035. Names may be compressed anywhere, and are written out in full.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"

const { array, bool, derived, extend, struct, uint, union } = Codec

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
        : Result.succeed({ parts: [...labels, ""].map((text) => ({ _tag: "Label" as const, text })) })
  }),
  Codec.refine((labels) => labels.join(".").length <= 253, "a name may take 255 bytes at most")
)

const types = { A: 1, NS: 2, CNAME: 5, SOA: 6, PTR: 12, MX: 15, TXT: 16, AAAA: 28, SRV: 33 }
const Type = Codec.enumeration(u16, types, { open: true })

const Target = struct({ target: Name })

const recordData = (type: Codec.Ref<typeof Type.Type>) =>
  union(
    type,
    {
      A: ["A", struct({ address: array(uint(8), 4) })],
      AAAA: ["AAAA", struct({ address: array(u16, 8) })],
      NS: ["NS", Target],
      CNAME: ["CNAME", Target],
      PTR: ["PTR", Target],
      MX: ["MX", struct({ preference: u16, exchange: Name })],
      SRV: ["SRV", struct({ priority: u16, weight: u16, port: u16, target: Name })],
      TXT: ["TXT", struct({ strings: array(Codec.string(uint(8), latin1)) })],
      SOA: [
        "SOA",
        struct({ primary: Name, mailbox: Name, serial: u32, refresh: u32, retry: u32, expire: u32, minimum: u32 })
      ]
    },
    { fallback: struct({ bytes: Codec.bytes() }) }
  )

const Question = struct({ name: Name, type: Type, class: u16 })

const ResourceRecord = extend(struct({ name: Name, type: derived(Type), class: u16, ttl: u32 }), ({ type }) => ({
  data: Codec.lengthPrefixed(u16, recordData(type))
}))

export const Message = struct({
  id: u16,
  isResponse: bool,
  opcode: uint(4),
  authoritative: bool,
  truncated: bool,
  recursionDesired: bool,
  recursionAvailable: bool,
  reserved: Codec.padding(1),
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
