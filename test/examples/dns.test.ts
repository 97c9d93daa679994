import { describe, expect, it } from "@effect/vitest"
import * as packet from "dns-packet"
import * as Codec from "effect-bitcodec"
import { Message } from "../../examples/dns/index.js"
import { decodeError, encodeError, engines, hex } from "../support/check.js"
import { expectKept } from "./roundTrip.js"

const record = (name, type, data) => ({ name, type, class: "IN", ttl: 60, flush: false, data })
const timers = { serial: 1, refresh: 2, retry: 3, expire: 4, minimum: 5 }
const soa = { mname: "ns.a.org", rname: "ada.a.org", ...timers }
const theirs = {
  questions: [{ name: "www.a.org", type: "A", class: "IN" }],
  answers: [
    record("www.a.org", "CNAME", "web.a.org"),
    record("web.a.org", "A", "192.0.2.1"),
    record("a.org", "MX", { preference: 10, exchange: "mail.web.a.org" })
  ],
  authorities: [record("a.org", "SOA", soa)],
  additionals: []
}

const ours = (name, data) => ({ name: name.split("."), class: 1, ttl: 60, data })
const value = {
  id: 7,
  isResponse: true,
  opcode: 0,
  authoritative: true,
  truncated: false,
  recursionDesired: true,
  recursionAvailable: false,
  authenticData: false,
  checkingDisabled: false,
  responseCode: 0,
  questions: [{ name: ["www", "a", "org"], type: "A", class: 1 }],
  answers: [
    ours("www.a.org", { _tag: "CNAME", target: ["web", "a", "org"] }),
    ours("web.a.org", { _tag: "A", address: [192, 0, 2, 1] }),
    ours("a.org", { _tag: "MX", preference: 10, exchange: ["mail", "web", "a", "org"] })
  ],
  authorities: [
    ours("a.org", {
      _tag: "SOA",
      primary: ["ns", "a", "org"],
      mailbox: ["ada", "a", "org"],
      ...timers
    })
  ],
  additionals: []
}

// "www" is at 0x0c and "a" at 0x10. "web" is at 0x27, inside the first record's data, and ends in a pointer itself.
const compressed = hex(`0007 8500 0001 0003 0001 0000
  03777777 0161 036f7267 00 0001 0001
  c00c 0005 0001 0000003c 0006 03776562 c010
  c027 0001 0001 0000003c 0004 c0000201
  c010 000f 0001 0000003c 0009 000a 046d61696c c027
  c010 0006 0001 0000003c 001f 026e73 c010 03616461 c010 00000001 00000002 00000003 00000004 00000005`)

describe.each(engines)("beside dns-packet (%o)", (options) => {
  const [decode, encode] = [Codec.decodeSync(Message, options), Codec.encodeSync(Message, options)]

  it("follows pointers from a record's data, into it, and through other pointers", () => {
    expect(packet.decode(Buffer.from(compressed))).toMatchObject(theirs)
    expect(decode(compressed)).toEqual(value)
  })

  it("writes and reads the same bytes", () => {
    const flags = packet.AUTHORITATIVE_ANSWER | packet.RECURSION_DESIRED
    const bytes = new Uint8Array(packet.encode({ id: 7, type: "response", flags, ...theirs }))
    expect(decode(bytes)).toEqual(value)
    expect(encode(value)).toEqual(bytes)
    expect(packet.decode(Buffer.from(encode(decode(compressed))))).toMatchObject(theirs)
  })

  it("has the other types, the root's name, and a type that it does not know", () => {
    const answers = [
      record("a.org", "AAAA", "2001:db8::1"),
      record("a.org", "TXT", ["one", "two"]),
      record("a.org", "SRV", { priority: 1, weight: 2, port: 53, target: "b.org" }),
      record(".", "NS", "b.org"),
      record("a.org", "NULL", Buffer.of(1, 2))
    ]
    const bytes = new Uint8Array(packet.encode({ answers }))
    expect(decode(bytes).answers).toEqual([
      ours("a.org", { _tag: "AAAA", address: [0x2001, 0xdb8, 0, 0, 0, 0, 0, 1] }),
      ours("a.org", { _tag: "TXT", strings: ["one", "two"] }),
      ours("a.org", { _tag: "SRV", priority: 1, weight: 2, port: 53, target: ["b", "org"] }),
      { ...ours("", { _tag: "NS", target: ["b", "org"] }), name: [] },
      ours("a.org", { _tag: "Unknown", tag: 10, bytes: hex("0102") })
    ])
    expect(encode(decode(bytes))).toEqual(bytes)
  })
})

it.each([
  ["to itself", "c00c"],
  ["to its own first label", "0161 c00c"],
  ["forwards", "c00e"]
])("refuses a pointer %s", (_, name) => {
  const { message, path } = decodeError(Message, `0000 0000 0001 0000 0000 0000 ${name} 0001 0001`)
  expect(message).toContain("does not lead to an earlier name")
  expect(path.slice(0, 3)).toEqual(["questions", 0, "name"])
})

it("refuses two names that point to each other", () =>
  expect(decodeError(Message, "c00c 0000 0001 0000 0000 0000 c000 0001 0001").message).toContain("an earlier name"))

it.each([
  [["a".repeat(64)], "64"],
  [["a", "", "b"], "a label cannot be empty"],
  [Array(4).fill("a".repeat(63)), "255 bytes at most"]
])("does not write a name that is not valid (%#)", (name, words) =>
  expect(encodeError(Message, { ...value, questions: [{ name, type: "A", class: 1 }] }).message).toContain(words)
)

const answer = (type, data) => {
  const [code, length] = [type, hex(data).length].map((n) => n.toString(16).padStart(4, "0"))
  return hex(`0000 8400 0000 0001 0000 0000  0161 036f7267 00 ${code} 0001 0000003c ${length} ${data}`)
}
it.each([
  ["NSEC", 47, "NAME 0001 40"],
  ["DNAME", 39, "NAME"],
  ["MINFO", 14, "NAME NAME"],
  ["RP", 17, "NAME NAME"],
  ["AFSDB", 18, "0001 NAME"],
  ["KX", 36, "0001 NAME"],
  ["PX", 26, "0001 NAME NAME"],
  ["NAPTR", 35, "0001 0002 0155 00 00 NAME"],
  ["RRSIG", 46, "0001 08 02 0000003c 00000002 00000001 0007 NAME abcd"],
  ["HTTPS", 65, "0001 NAME 0001 0003 026832"]
])("writes the compressed name of %s in full", (tag, type, data) => {
  const message = Codec.decodeSync(Message)(answer(type, data.replaceAll("NAME", "c00c")))
  expect(message.answers[0].data._tag).toBe(tag)
  expect(Codec.encodeSync(Message)(message)).toEqual(answer(type, data.replaceAll("NAME", "0161 036f7267 00")))
})

it("keeps a record of an update that has no data, and the reserved bit", () => {
  const message = expectKept(Message, answer(1, "").with(3, 0x40))
  expect(message).toMatchObject({ reserved: true, answers: [{ data: { _tag: "Unknown", tag: "A" } }] })
})
