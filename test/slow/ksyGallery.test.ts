import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { generate } from "effect-bitcodec/ksy"
import * as Ksy from "effect-bitcodec/ksy/runtime"
import { readFileSync } from "node:fs"
import { fromJson } from "../../src/cli/fromJson.js"
import { toJson } from "../../src/cli/toJson.js"
import { checkFormat, randomFrom } from "../ksy/fuzz.js"
import { fromDisk, isLazy, link } from "../ksy/load.js"
import { peerOf } from "../ksy/peer.js"
import { engines, shared } from "../support/check.js"

const gallery = `${shared}/corpus/kaitai/gallery`

/** A format, and a file that another tool has made. */
const files = [
  ["executable/elf", "twice64.elf"],
  ["executable/elf", "twice32.elf"],
  ["archive/zip", "texts.zip"],
  ["image/png", "picture.png"],
  ["image/png", "png/ccwn3p08.png"],
  ["network/pcap", "packets.pcap"],
  ["media/quicktime_mov", "film.mov"],
  ["image/bmp", "picture.bmp"],
  ["image/ico", "picture.ico"],
  ["image/pcx", "picture.pcx"],
  ["image/xwd", "picture.xwd"],
  ["image/jpeg", "picture.jpg"],
  ["image/gif", "film.gif"],
  ["media/avi", "film.avi"],
  ["executable/swf", "film.swf"],
  ["media/au", "tone.au"],
  ["common/riff", "tone.wav"],
  ["media/ogg", "tone.ogg"],
  ["media/id3v1_1", "tone.mp3"],
  ["media/id3v2_3", "tone.mp3"],
  ["archive/gzip", "numbers.gz"],
  ["archive/cpio_old_le", "texts.cpio"],
  ["serialization/asn1/asn1_der", "certificate.der"],
  ["security/ssh_public_key", "key.ssh"],
  ["serialization/python_pickle", "value.pickle"]
]

const bytesOf = (file) =>
  new Uint8Array(readFileSync(file.includes("/") ? `${shared}/corpus/${file}` : `test/ksy/fixtures/${file}`))

const attempt = (get) => {
  try {
    return get()
  } catch (error) {
    return error
  }
}

/** Every place where our value differs from the peer's, and the number of places compared. */
const compare = (value, peer, enums) => {
  const found = { differences: [], compared: 0 }
  const met = new Set()
  const visit = (given, theirs, path) => {
    const ours = isLazy(given) ? attempt(() => given.get()) : given
    const check = (same) => (same ? found.compared++ : found.differences.push(`${path}: ${ours} against ${theirs}`))
    if (ours instanceof Error || theirs instanceof Error)
      return check(ours instanceof Codec.DecodeError && theirs instanceof Error)
    if (ours === undefined || theirs == null) return check(ours === undefined && theirs == null)
    if (ours instanceof Uint8Array) return check(Buffer.compare(ours, Uint8Array.from(theirs)) === 0)
    // The peer has numbers for enums and for 64-bit integers.
    if (typeof ours === "string" && typeof theirs === "number")
      return check(enums.some((table) => Number(table[ours]) === theirs))
    if (typeof ours !== "object") return check(Object.is(typeof ours === "bigint" ? Number(ours) : ours, theirs))
    if (met.has(ours)) return undefined
    met.add(ours)
    const getters = Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(theirs))).filter(
      ([, { get }]) => get
    )
    const keys = [...Object.keys(theirs), ...getters.map(([key]) => key)].filter((key) => !/^_(?!unnamed)/.test(key))
    for (const key of new Set([...keys, ...Object.keys(ours)])) {
      if (key !== "_tag")
        visit(
          ours[key],
          attempt(() => theirs[key]),
          `${path}.${key}`
        )
    }
  }
  visit(value, peer, "")
  return found
}

describe.skipIf(!shared)("a gallery format on a real file", () => {
  it.each(files)("%s reads %s as Kaitai's JavaScript does, and writes it back", async (format, file) => {
    const path = `${gallery}/${format}.ksy`
    const bytes = bytesOf(file)
    const { modules } = generate(readFileSync(path), { path, importPaths: [gallery], read: fromDisk })
    const codec = link(modules, "ts").default
    const enums = modules.flatMap((_, k) =>
      Object.values(link([modules[k], ...modules], "ts")).filter((one) => !Codec.isCodec(one))
    )
    const peer = await peerOf(path, gallery)
    for (const options of engines) {
      const decode = Codec.decodeSync(codec, options)
      const encode = Codec.encodeSync(codec, options)
      const { differences, compared } = compare(decode(bytes), peer(bytes), enums)
      expect(differences.slice(0, 5).join("\n")).toBe("")
      expect(compared).toBeGreaterThan(3)
      expect(encode(decode(bytes))).toEqual(bytes)
      expect(encode(Ksy.fit(codec, options)(decode(bytes)))).toEqual(bytes)
      expect(Ksy.encodeOver(codec, options)(decode(bytes), bytes)).toEqual(bytes)
      // By way of JSON, every instance is plain data that knows nothing of the file.
      expect(encode(fromJson(JSON.parse([...toJson(decode(bytes))].join(""))))).toEqual(bytes)
    }
  })

  it.each(files)("%s meets damage to %s with typed errors, the same on both engines", (format, file) => {
    const path = `${gallery}/${format}.ksy`
    const bytes = bytesOf(file)
    const random = randomFrom(bytes.length)
    const damaged = Array.from({ length: 150 }, (_, k) =>
      k % 10 === 0
        ? bytes.subarray(0, random(bytes.length))
        : bytes.with(random(Math.min(bytes.length, k % 2 ? 100 : Infinity)), random(3) ? random(256) : 0)
    )
    expect(checkFormat(readFileSync(path), damaged, { path, importPaths: [gallery], read: fromDisk })).toBeDefined()
  })
})
