// Single tasks that have an obvious rival: MessagePack, CBOR, a typed array and a CRC.
import * as Msgpack from "@msgpack/msgpack"
import * as Cborg from "cborg"
import * as Codec from "effect-bitcodec"
import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { crc32 } from "node:zlib"
import { Cbor } from "../examples/cbor/index.js"
import { MessagePack } from "../examples/messagepack/index.js"
import { type Contestant, duration, printTable, race, ratio } from "./measure.js"
import { random } from "./workloads/workload.js"

/** The first contestant is the baseline. */
export type Contest = readonly [name: string, contestants: Readonly<Record<string, Contestant>>]

const on = <A>(input: A, run: (input: A) => unknown): Contestant => ({ run, inputs: [input] })

interface Coder {
  decode(bytes: Uint8Array): unknown
  encode(value: unknown): Uint8Array
}

/** Plain values, both ways. The first coder writes the bytes that all decode. */
const documentContests = (format: string, coders: Readonly<Record<string, Coder>>): Array<Contest> => {
  const [baseline] = Object.values(coders)
  const row = (id: number): Array<number> => [
    id,
    random.int(0, 100),
    random.int(-30_000, 30_000),
    random.int(0, 2 ** 30),
    random.next()
  ]
  const documents = {
    lockfile: JSON.parse(readFileSync(new URL("../package-lock.json", import.meta.url), "utf8")),
    "rows of numbers": random.list(5000, row)
  }
  return Object.entries(documents).flatMap(([name, value]): Array<Contest> => {
    const bytes = Buffer.from(baseline.encode(value))
    // Encoders may choose other forms for the same value.
    for (const { decode, encode } of Object.values(coders))
      assert.deepEqual([decode(bytes), baseline.decode(encode(value))], [value, value])
    return (["decode", "encode"] as const).map((direction) => [
      `${format}, ${name}, ${direction}`,
      Object.fromEntries(
        Object.entries(coders).map(([who, coder]) => [
          who,
          on(direction === "decode" ? bytes : value, coder[direction])
        ])
      )
    ])
  })
}

export const messagePackContests = async (): Promise<Array<Contest>> => {
  process.env["MSGPACKR_NATIVE_ACCELERATION_DISABLED"] = "true"
  const { Packr, isNativeAccelerationEnabled } = await import("msgpackr")
  assert.equal(isNativeAccelerationEnabled, false)
  const packr = new Packr({ useRecords: false })
  return documentContests("MessagePack", {
    "@msgpack/msgpack": { decode: Msgpack.decode, encode: Msgpack.encode },
    msgpackr: { decode: (bytes) => packr.unpack(bytes), encode: (value) => packr.pack(value) },
    "effect-bitcodec": { decode: Codec.decodeSync(MessagePack), encode: Codec.encodeSync(MessagePack) }
  })
}

/**
 * cbor-x runs without its records, which are no plain CBOR, and without its native part. All write the shortest
 * lengths, and none sorts keys.
 */
export const cborContests = async (): Promise<Array<Contest>> => {
  process.env["CBOR_NATIVE_ACCELERATION_DISABLED"] = "true"
  const { Encoder, isNativeAccelerationEnabled } = await import("cbor-x")
  assert.equal(isNativeAccelerationEnabled, false)
  const encoder = new Encoder({ useRecords: false, variableMapSize: true })
  const unsorted = { mapSorter: undefined }
  return documentContests("CBOR", {
    "cbor-x (no records, no native part)": {
      decode: (bytes) => encoder.decode(bytes),
      encode: (value) => encoder.encode(value)
    },
    cborg: { decode: Cborg.decode, encode: (value) => Cborg.encode(value, unsorted) },
    "effect-bitcodec": { decode: Codec.decodeSync(Cbor), encode: Codec.encodeSync(Cbor) }
  })
}

export const copyContests = (): Array<Contest> => {
  const bytes = random.bytes(1 << 18)
  const kinds = [
    ["uint(8)", Uint8Array, Codec.uint(8)],
    ["little-endian uint(16)", Uint16Array, Codec.uint(16, { endian: "little" })],
    ["big-endian uint(16)", Uint16Array, Codec.uint(16)],
    ["little-endian int(32)", Int32Array, Codec.int(32, { endian: "little" })],
    ["little-endian float(32)", Float32Array, Codec.float(32, { endian: "little" })]
  ] as const
  return kinds.flatMap(([name, Class, item]): Array<Contest> => {
    const codec = Codec.typedArray(Class as Uint8ArrayConstructor, item, bytes.length / Class.BYTES_PER_ELEMENT)
    const items = Class.from(bytes.subarray(0, bytes.length / Class.BYTES_PER_ELEMENT)) as Uint8Array<ArrayBuffer>
    const encoded = Codec.encodeSync(codec)(items)
    assert.deepEqual(Codec.decodeSync(codec)(encoded), items)
    const contest = (direction: "decode" | "encode", input: Uint8Array): Contest => [
      `typedArray of ${name}, ${direction}`,
      {
        "a copy": on(input, (array) => array.slice()),
        compiled: on(input, Codec[`${direction}Sync`](codec, { compile: true }) as never),
        interpreted: on(input, Codec[`${direction}Sync`](codec, { compile: false }) as never)
      }
    ]
    return [contest("decode", encoded), contest("encode", items)]
  })
}

export const crcContests = (): Array<Contest> =>
  [64, 4096, 1 << 20].map((length) => {
    const bytes = random.bytes(length)
    assert.equal(Codec.crc32(bytes), crc32(bytes))
    return [`crc32 of ${length} bytes`, { "node:zlib": on(bytes, crc32), "effect-bitcodec": on(bytes, Codec.crc32) }]
  })

export const printContests = (contests: ReadonlyArray<Contest>): void =>
  printTable(
    ["Task", "Baseline", "Others"],
    contests.map(([name, contestants]) => {
      const [[baseline, time], ...others] = Object.entries(race(contestants))
      return [
        name,
        `${baseline} ${duration(time)}`,
        others.map(([who, own]) => `${who} ${ratio(own / time)}`).join(", ")
      ]
    })
  )
