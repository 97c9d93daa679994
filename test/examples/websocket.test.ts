import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"
import { Receiver, Sender } from "ws"
import { Frame } from "../../examples/websocket/index.js"
import { randomFrom } from "../fuzz/random.js"
import { ascii, badBytes, engines, wires } from "../support/check.js"

const frame = (opcode, payload, key?, fin = true) => ({
  fin,
  extensions: 0,
  opcode,
  key: Option.fromUndefinedOr(key),
  payload
})

// RFC 6455, section 5.7.
wires([
  [Frame, frame("text", ascii("Hello")), "81 05 48656c6c6f"],
  [Frame, frame("text", ascii("Hello"), 0x37fa213d), "81 85 37fa213d 7f9f4d5158"],
  [Frame, frame("text", ascii("Hel"), undefined, false), "01 03 48656c"],
  [Frame, frame("continuation", ascii("lo")), "80 02 6c6f"],
  [Frame, frame("pong", ascii("Hello"), 0x37fa213d), "8a 85 37fa213d 7f9f4d5158"]
])

const random = randomFrom(6455)
const payloads = [0, 1, 7, 125, 126, 127, 65_535, 65_536, 70_001].map((length) => random.bytes(length))

const byWs = (payload, key) => {
  const masking = { mask: key !== undefined, generateMask: (into) => into.writeUInt32BE(key) }
  const options = { fin: true, opcode: 2, readOnly: true, maskBuffer: Buffer.alloc(4), ...masking }
  return Buffer.concat(Sender.frame(Buffer.from(payload), options))
}

const sameBytes = (a, b) => expect(Buffer.compare(a, b)).toBe(0)

it.each([undefined, 0xf00dcafe])("agrees with ws at each end of each form of length, with the key %s", (key) => {
  for (const options of engines) {
    for (const payload of payloads) {
      const bytes = byWs(payload, key)
      sameBytes(Codec.encodeSync(Frame, options)(frame("binary", payload, key)), bytes)
      const decoded = Codec.decodeSync(Frame, options)(bytes)
      expect({ ...decoded, payload: null }).toEqual(frame("binary", null, key))
      sameBytes(decoded.payload, payload)
    }
  }
})

it("ws joins our fragments into a message", () => {
  const messages = []
  const receiver = new Receiver({ isServer: true }).on("message", (data) => messages.push(`${data}`))
  for (const part of [frame("text", ascii("né"), 1, false), frame("continuation", ascii("e"), 0xffffffff)])
    receiver.write(Buffer.from(Codec.encodeSync(Frame)(part)))
  expect(messages).toEqual(["née"])
})

it.effect("frames come out of a stream however it is cut", () =>
  Effect.gen(function* () {
    const bytes = Buffer.concat(payloads.map((payload) => byWs(payload, 0x01020304)))
    const chunks = []
    for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
      chunks.push(bytes.subarray(at, at + (at < 500 ? 1 : 999)))
    const frames = yield* Stream.fromIterable(chunks).pipe(CodecStream.decode(Frame), Stream.runCollect)
    expect(frames.length).toBe(payloads.length)
    frames.forEach(({ payload }, k) => sameBytes(payload, payloads[k]))
  })
)

badBytes([
  [Frame, "83 00", "InvalidValue", ["opcode"], 4],
  [Frame, "82 7e 007d", "InvalidValue", ["length", "medium"], 16],
  [Frame, "82 7f 8000000000010000", "InvalidValue", ["length", "high"], 16],
  [Frame, "82 7f 001fffffffffffff 00", "UnexpectedEnd", ["payload"], 80]
])
