import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import * as Ksy from "effect-bitcodec/ksy/runtime"
import { spawnSync } from "node:child_process"
import { readFileSync } from "node:fs"
import protobuf from "protobufjs"
import { hex, shared } from "../support/check.js"
import { format } from "./cases.js"
import { exportsOf } from "./load.js"

// Edits of real formats, with `fit` and no other fix, judged by other tools.

const gallery = `${shared}/corpus/kaitai/gallery`
const run = (tool, args, input) => spawnSync(tool, args.split(" "), { input })
const has = (tool) => run(tool, "-v").error === undefined
const lazy = (value) => ({ get: () => value })
const text = (string) => new TextEncoder().encode(string)

const edited = (source, bytes, edit) => {
  const codec = exportsOf(source, { importPaths: [gallery] }).default
  const value = Codec.decodeSync(codec)(new Uint8Array(bytes))
  edit(value)
  expect(() => Codec.encodeSync(codec)(value)).toThrow(Codec.EncodeError)
  return Codec.encodeSync(codec)(Ksy.fit(codec)(value))
}

describe.skipIf(!shared)("with types of the gallery", () => {
  it.skipIf(!has("ffprobe")).each(["A", "A longer name", "A name that is longer"])(
    "a WAV gets the chunk %s",
    (name) => {
      const original = readFileSync("test/ksy/fixtures/tone.wav")
      const bytes = edited(readFileSync(`${gallery}/common/riff.ksy`), original, ({ subchunks }) => {
        const [info] = subchunks.get()[1].chunkData.get().subchunks.get()
        info.chunkData = lazy(name)
        // A chunk that the format has no type for is all unread bytes.
        subchunks.get()[2].chunk.dataSlot = { _unread: [{ bytes: new Uint8Array(3200) }] }
      })
      const probe = run(
        "ffprobe",
        "-v warning -count_packets -show_entries format_tags:packet=size -of csv -i -",
        bytes
      )
      expect(`${probe.stdout}`).toContain(`format,${name}\n`)
      expect(Buffer.from(bytes).readUInt32LE(4)).toBe(bytes.length - 8)
      expect(Buffer.from(bytes).readUInt32LE(bytes.length - 3204)).toBe(3200)
    }
  )

  it.skipIf(!has("ffmpeg")).each([3, 1601, 5000])("a WAV gets %i bytes of samples", (length) => {
    const source = `meta: { id: sound, endian: le, imports: [/common/riff] }
seq: [{ id: all, type: "riff::chunk" }]
instances:
  form: { io: all.data_slot._io, pos: 0, type: "riff::parent_chunk_data" }
  parts: { io: form.subchunks_slot._io, pos: 0, type: part, repeat: eos }
types:
  part:
    seq: [{ id: chunk, type: "riff::chunk" }]
    instances: { data: { io: chunk.data_slot._io, pos: 0, size-eos: true } }`
    const samples = Uint8Array.from({ length }, (_, k) => k)
    const bytes = edited(source, readFileSync("test/ksy/fixtures/tone.wav"), ({ parts }) => {
      parts.get().at(-1).data = lazy(samples)
    })
    expect(bytes.length % 2).toBe(0)
    expect(Buffer.from(bytes).readUInt32LE(4)).toBe(bytes.length - 8)
    const { stdout } = run("ffmpeg", "-v error -i - -c copy -f s16le -", bytes)
    expect(new Uint8Array(stdout.subarray(0, length - 1))).toEqual(samples.subarray(0, length - 1))
  })

  it.each([
    [5, 100],
    [5, 300],
    [300, 20_000],
    [300, 2]
  ])("a protobuf string goes from %i bytes to %i", (before, after) => {
    const source = format(
      `seq: [{ id: fields, type: field, repeat: eos }]
types: { field: { seq: [{ id: key, type: vlq_base128_le }, { id: len, type: vlq_base128_le }, { id: body, size: len.value }] } }`,
      "imports: [/common/vlq_base128_le]"
    )
    const message = (length) =>
      new Uint8Array(protobuf.Writer.create().uint32(10).string("a".repeat(length)).uint32(18).string("b").finish())
    expect(edited(source, message(before), ({ fields }) => (fields[0].body = text("a".repeat(after))))).toEqual(
      message(after)
    )
  })
})

it("a MIDI track gets a new event, with a length of two bytes", () => {
  const source = format(`seq:
  - { id: magic, contents: MTrk }
  - { id: len_track, type: u4 }
  - { id: track, type: track, size: len_track }
types:
  track: { seq: [{ id: events, type: event, repeat: eos }] }
  event:
    seq: [{ id: delay, type: u1 }, { id: kind, type: u2 }, { id: len, type: quantity }, { id: data, size: len.value }]
  quantity:
    seq: [{ id: parts, type: u1, repeat: until, repeat-until: _ < 128 }]
    instances: { value: { value: "(parts.size > 1 ? (parts[0] & 127) << 7 : 0) + parts.last" } }`)
  const lyric = { delay: 0, kind: 0xff05, len: { parts: [0] }, data: new Uint8Array(200).fill(0x61) }
  // The Standard MIDI Files specification has the high group of a quantity first: 200 is 81 48.
  expect(edited(source, hex("4d54726b 00000004 00ff2f00"), ({ track }) => track.events.unshift(lyric))).toEqual(
    hex(`4d54726b 000000d1 00ff05 8148 ${"61".repeat(200)} 00ff2f00`)
  )
})

it.skipIf(!has("dtc"))("a device tree gets a new property", () => {
  const words = (...ids) => ids.map((id) => `  - { id: ${id}, type: u4 }`).join("\n")
  const source = format(`seq:
${words("magic", "total_size", "ofs_tree", "ofs_names", "ofs_reserved", "version", "oldest", "cpu", "len_names", "len_tree")}
instances:
  reserved: { pos: ofs_reserved, size: ofs_tree - ofs_reserved }
  tree: { pos: ofs_tree, size: len_tree, type: tree }
  names: { pos: ofs_names, size: len_names, type: names }
types:
  names: { seq: [{ id: all, type: strz, repeat: eos }] }
  tree: { seq: [{ id: tokens, type: token, repeat: until, repeat-until: _.kind == 9 }] }
  token: { seq: [{ id: kind, type: u4 }, { id: body, type: { switch-on: kind, cases: { 1: node, 3: property } } }] }
  node: { seq: [{ id: name, type: strz }, { id: fill, size: (- _io.pos) % 4 }] }
  property:
    seq: [{ id: len, type: u4 }, { id: ofs_name, type: u4 }, { id: data, size: len }, { id: fill, size: (- _io.pos) % 4 }]
    instances: { name: { io: _root.names._io, pos: ofs_name, type: strz } }`)
  const original = run("dtc", "-I dts -O dtb", '/dts-v1/; / { model = "a"; cpus { count = <2>; }; };').stdout
  const bytes = edited(source, original, ({ tree, names, lenNames }) => {
    names.get().all.push("owner")
    const body = { len: 0, ofsName: lenNames, data: text("some one\0"), fill: new Uint8Array(0) }
    tree.get().tokens.splice(1, 0, { kind: 3, body })
  })
  const { stdout, stderr } = run("dtc", "-I dtb -O dts", bytes)
  expect(`${stderr}`).toBe("")
  expect(`${stdout}`).toMatch(/owner = "some one";\s*model = "a";\s*cpus {\s*count = <0x02>;/)
})
