// Damaged files of the examples that have offsets, lazy parts or alternatives.
import * as Codec from "effect-bitcodec"
import { readdirSync, readFileSync } from "node:fs"
import { Message } from "../../examples/dns/index.js"
import { Elf } from "../../examples/elf/index.js"
import { Photo } from "../../examples/exif/index.js"
import { MessagePack } from "../../examples/messagepack/index.js"
import { Mp4 } from "../../examples/mp4/index.js"
import { Frame as SerialFrame } from "../../examples/serial/index.js"
import { Tar } from "../../examples/tar/index.js"
import { Font } from "../../examples/truetype/index.js"
import { Frame as WebSocketFrame } from "../../examples/websocket/index.js"
import { Zip } from "../../examples/zip/index.js"
import { mutate, randomFrom } from "./random.js"
import { waysToDecode } from "./trees/otherWays.js"
import { checkedRunnersOf, demand, succeeded } from "./trees/outcomes.js"
import * as today from "./trees/today.js"
import { same } from "./trees/values.js"

const hex = (text) => new Uint8Array(Buffer.from(text.replace(/\s/g, ""), "hex"))
const read = (path) => new Uint8Array(readFileSync(`examples/${path}`))
const byExtension = { zip: Zip, ttf: Font, o: Elf, jpg: Photo, mp4: Mp4 }

const line = read("serial/line.ubx")
const [firstFrame] = today.Streams.parser(SerialFrame, { resync: true }).feedSync(line)

export const containers = [
  ...readdirSync("examples/fixtures/offsets")
    .filter((name) => name !== "bzip2.zip")
    .map((name) => ({ name, codec: byExtension[name.split(".")[1]], bytes: read(`fixtures/offsets/${name}`) }))
    .filter(({ codec }) => codec !== undefined),
  {
    name: "DNS",
    codec: Message,
    bytes: hex(`0007 8500 0001 0002 0000 0000  0161 036f7267 00 0001 0001
      c00c 0005 0001 0000003c 0004 0162 c00e  c023 0001 0001 0000003c 0004 c0000201`)
  },
  { name: "MessagePack", codec: MessagePack, bytes: hex("82 a161 94 01 cd0100 c0 cb3ff8000000000000 a162 c4020102") },
  { name: "WebSocket", codec: WebSocketFrame, bytes: hex("81 85 01020304 6967 6f68 6e") },
  { name: "UBX", codec: SerialFrame, bytes: Codec.encodeSync(SerialFrame)(firstFrame) },
  // tar --format=ustar -b1 --owner=0 --group=0 --mtime=@0 -cf small.tar a.txt
  { name: "tar", codec: Tar, bytes: new Uint8Array(readFileSync("test/fuzz/small.tar")) }
]

/** Most damage keeps the length, or every offset after it would be wrong. */
const damage = (random, bytes) => {
  if (random.int(0, 3) === 0) return mutate(random, bytes)
  const [copy, at] = [bytes.slice(), random.int(0, bytes.length - 1)]
  copy[at] = random.pick([0, 255, copy[at] + 1, copy[at] - 1, copy[at] ^ (1 << random.int(0, 7))])
  return copy
}

export const checkDamagedContainer = (seed) => {
  const random = randomFrom(seed)
  const { name, codec, bytes: whole } = random.pick(containers)
  const bytes = damage(random, whole)
  const run = checkedRunnersOf(today, codec)
  const decoded = run.decode(bytes)
  waysToDecode[random.pick(["source", "inspect"])](today, codec, { bytes, read: decoded, mayBeLazy: true }, random)
  // Damage can make parts overlap, which no encoder need take.
  const again = succeeded(decoded) ? run.reencode(bytes) : decoded
  if (succeeded(again)) {
    const reread = run.decode(again.value)
    demand(same(reread, decoded), `what was decoded from ${name} reads back`, { error: reread.error })
  }
  return 1
}
