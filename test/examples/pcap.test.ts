import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { execFileSync } from "node:child_process"
import { readdirSync } from "node:fs"
import { Capture } from "../../examples/pcap/index.js"
import { ascii, decodeError, encodeError, engines, fixture, hex } from "../support/check.js"
import { onPath } from "../support/project.js"
import { patched } from "../support/tools.js"
import { expectKept, joined } from "./roundTrip.js"

const capture = (name) => fixture(`captures/${name}`)
const names = readdirSync("examples/fixtures/captures").filter((name) => name.includes(".pcap"))
const classic = capture("microseconds.pcap")

const packetsOf = ({ packets, blocks }) => packets ?? blocks.flatMap(({ body }) => (body?.frame ? [body] : []))

/** What is inside a frame, from the outside in. */
const layersOf = (value) => {
  if (value instanceof Uint8Array || value === undefined) return []
  if (Array.isArray(value) || "original" in value) return ["dns"]
  const key = ["ipv4", "ipv6", "udp", "tcp"].find((one) => one in value)
  return key ? [key, ...layersOf(value[key])] : layersOf(value.body ?? value.payload ?? value.data)
}
const summary = (value) => packetsOf(value).map(({ frame }) => layersOf(frame).join(" "))
const six = ["ipv4 udp dns", "ipv6 udp dns", "ipv4 tcp dns", "ipv6 tcp", "ipv4 udp", ""]

it.each([
  ["microseconds.pcap", six],
  ["nanoseconds.pcap", six],
  ["modified.pcap", six],
  ["snapped.pcap", ["", "", "", "", "ipv4 udp", ""]],
  ["two-links.pcapng", [...six, "ipv4 udp dns"]],
  ["big-endian.pcap", ["ipv4 udp dns"]],
  ["big-endian.pcapng", ["ipv4 udp dns", "ipv4 udp dns"]]
])("%s has its layers, and comes back byte for byte", (name, layers) =>
  expect(summary(expectKept(Capture, capture(name)))).toEqual(layers)
)

it("gives each section its own byte order and interfaces", () => {
  const [little, big] = [capture("two-links.pcapng"), capture("big-endian.pcapng")]
  expect(summary(expectKept(Capture, joined(big, little, big))).map((layers) => layers !== "")).toEqual(
    Array(11).fill(true).with(7, false)
  )
})

// The first frame starts at byte 40, its IP header at 54, and its UDP header at 74.
it.each([
  ["IP header", 64, ""],
  ["UDP datagram", 80, "ipv4"]
])("keeps an %s with a wrong checksum as bytes", (_, at, layers) =>
  expect(summary(expectKept(Capture, patched(classic, at, [classic[at] ^ 1])))).toEqual(six.with(0, layers))
)

it.each(["microseconds.pcap", "two-links.pcapng"])("keeps the unfinished end of %s", (name) => {
  const { packets, blocks } = expectKept(Capture, capture(name).subarray(0, -9))
  expect(Object.keys((packets ?? blocks).at(-1))).toEqual(["unfinished"])
})

const query = classic.subarray(54, 109)
const withLink = (type, frame) => {
  const words = (...all) => new Uint8Array(Uint32Array.from(all).buffer)
  return joined(classic.subarray(0, 20), words(type, 0, 0, frame.length, frame.length), frame)
}
it.each([
  ["two VLAN tags", 1, "00005e005301 00005e005302 88a8 0001 8100 0002 0800", "ipv4 udp dns"],
  ["BSD loopback", 0, "02000000", "ipv4 udp dns"],
  ["Linux cooked", 113, "0000 0001 0006 00005e0053010000 0800", "ipv4 udp dns"],
  ["Linux cooked, version 2", 276, "0800 0000 00000002 0001 00 06 00005e0053010000", "ipv4 udp dns"],
  ["an unknown link", 147, "", ""]
])("reads %s", (_, type, header, layers) =>
  expect(summary(expectKept(Capture, withLink(type, joined(hex(header), query))))).toEqual([layers])
)

it("passes over IPv6 options", () => {
  const packet = classic.subarray(139, 248)
  const header = patched(packet.subarray(0, 40), 5, [packet[5] + 8, 0])
  const bytes = withLink(229, joined(header, hex("11 00 0104 00000000"), packet.subarray(40)))
  expect(summary(expectKept(Capture, bytes))).toEqual(["ipv6 udp dns"])
})

it("refuses a block whose two lengths differ, and a file of another kind", () => {
  const bytes = capture("big-endian.pcapng")
  expect(decodeError(Capture, patched(bytes, 47, [24])).path).toEqual(["blocks", 1, "lengthAgain"])
  expect(decodeError(Capture, fixture("gradient.png")).path).toEqual(["variant"])
})

it("names the field of an edit that does not fit", () => {
  const value = Codec.decodeSync(Capture)(classic)
  value.packets[0].frame.payload.ipv4.payload.udp.sourcePort = 70000
  expect(encodeError(Capture, value).message).toMatch(/udp\.sourcePort: 70000/)
})

describe.skipIf(!onPath("tshark"))("beside tshark", () => {
  const tshark = (bytes, ...fields) => {
    const checks = ["ip", "udp", "tcp"].flatMap((protocol) => ["-o", `${protocol}.check_checksum:TRUE`])
    const args = ["-n", "-r", "-", ...checks, "-T", "fields", ...fields.flatMap((field) => ["-e", field])]
    const text = execFileSync("sh", ["-c", 'cat | tshark "$@"', "sh", ...args], { input: bytes, stdio: "pipe" })
    return `${text}`
      .split("\n")
      .slice(0, -1)
      .map((line) => line.split("\t").filter(Boolean).join(" "))
  }
  const transportOf = ({ frame }) => {
    const { ipv4, ipv6 } = frame.payload ?? frame
    const { udp, tcp } = ipv4?.payload ?? ipv6?.body.payload ?? {}
    return udp ?? tcp
  }
  const messageOf = (packet) => [transportOf(packet)?.data].flat()[0]?.value

  it("finds the same times, ports and names, and good lengths and checksums after edits", () => {
    const value = Codec.decodeSync(Capture)(capture("two-links.pcapng"))
    const packets = packetsOf(value)
    packets[0].frame.payload.ipv4.header.source = "198.51.100.7"
    for (const k of [1, 2]) messageOf(packets[k]).questions[0].name = ["a-longer-name", "example"]
    transportOf(packets[3]).data = ascii("hello again")
    const [bytes, interpreted] = engines.map((options) => Codec.encodeSync(Capture, options)(value))
    expect(bytes).toEqual(interpreted)
    const ports = ["udp.srcport", "tcp.srcport"]
    const fields = ["frame.time_epoch", ...ports, "dns.qry.name", "dns.cname", "_ws.malformed"]
    const GOOD = 1
    expect(tshark(bytes, ...fields, "udp.checksum.status", "tcp.checksum.status", "ip.checksum.status")).toEqual(
      packets.map((packet) => {
        const [transport, message] = [transportOf(packet), messageOf(packet)]
        return [
          `${packet.timestamp}`.replace(/\d{9}$/, ".$&"),
          transport?.sourcePort,
          message?.questions[0].name.join("."),
          message?.answers[0]?.data.target.join("."),
          transport && GOOD,
          layersOf(packet.frame)[0] === "ipv4" && GOOD
        ]
          .filter(Boolean)
          .join(" ")
      })
    )
  }, 30_000)

  it.each(names.filter((name) => name.startsWith("big")))(
    "agrees on %s",
    (name) => {
      const packets = packetsOf(Codec.decodeSync(Capture)(capture(name)))
      expect(tshark(capture(name), "ip.src", "dns.qry.name")).toEqual(
        packets.map(
          (packet) => `${packet.frame.payload.ipv4.header.source} ${messageOf(packet).questions[0].name.join(".")}`
        )
      )
    },
    30_000
  )
})
