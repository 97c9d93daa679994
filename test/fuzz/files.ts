import { readdirSync, readFileSync } from "node:fs"
import { crc32, gzipSync } from "node:zlib"
import { recognise } from "../../examples/formats.js"
import { Snapshot } from "../../examples/game-packet/index.js"
import { Packet } from "../../examples/ipv4/index.js"
import { Quadtree } from "../../examples/quadtree/index.js"
import { Png } from "../../examples/png/index.js"
import { Ogg } from "../../examples/ogg/index.js"
import { Gzip } from "../../examples/gzip/index.js"
import { checkBytes, checkVlcdef } from "./properties.js"
import { mutate, randomFrom } from "./random.js"

const read = (path) => new Uint8Array(readFileSync(`examples/${path}`))
const hex = (text) => new Uint8Array(Buffer.from(text, "hex"))

const samples = [
  ...readdirSync("examples/fixtures")
    .filter((name) => /\.(png|flac|jpg|h264)$/.test(name) && !/^level-[1-7]/.test(name))
    .map((name) => ({ codec: recognise(read(`fixtures/${name}`), name).codec, bytes: read(`fixtures/${name}`) })),
  { codec: Gzip, bytes: new Uint8Array(gzipSync(readFileSync("LICENSE"))) },
  { codec: Gzip, bytes: new Uint8Array(Buffer.concat([gzipSync("abcabcabc"), gzipSync("stored", { level: 0 })])) },
  { codec: Ogg, bytes: read("fixtures/tone.ogg").slice(0, 58) },
  { codec: Packet, bytes: hex("4500001f0001000040118e96c0000201c633640204000035000b0000616263") },
  { codec: Quadtree, bytes: hex("00c03a1410") },
  { codec: Snapshot, bytes: hex("0001004072a000") }
]

/** Damage behind a CRC would always stop there, so the CRCs are put right. */
const repairPng = (bytes) => {
  const view = Buffer.from(bytes.buffer)
  for (
    let at = 8;
    at + 12 <= bytes.length && at + 12 + view.readUInt32BE(at) <= bytes.length;
    at += 12 + view.readUInt32BE(at)
  ) {
    const end = at + 8 + view.readUInt32BE(at)
    view.writeUInt32BE(crc32(bytes.subarray(at + 4, end)), end)
  }
}

const vlcdef = read("h264/coeff_token.vlcdef")

/** Checks one damaged file, and one damaged table. */
export const checkDamagedFile = (seed) => {
  const random = randomFrom(seed)
  const { codec, bytes } = random.pick(samples)
  const damaged = mutate(random, bytes)
  if (codec === Png && random.bool()) repairPng(damaged)
  checkBytes(random, codec, damaged, codec === Snapshot)
  checkVlcdef(mutate(random, vlcdef))
  return 2
}
