// Gallery formats beside the JavaScript that kaitai-struct-compiler makes of them. The gallery is in BITCODEC_SHARED.
import * as Codec from "effect-bitcodec"
import { zipSync } from "fflate"
import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { importKsy } from "../src/cli/ksyFiles.js"
import { peerOf } from "../test/ksy/peer.js"
import { toucherFor } from "./kaitaiToucher.js"
import { duration, printTable, race, ratio } from "./measure.js"
import { random } from "./workloads/workload.js"

const WARM_UP_MS = 4000

const fixture = (name: string): Buffer => readFileSync(`test/ksy/fixtures/${name}`)

/** A file with the part from `from` to `to` repeated. */
const repeating = (name: string, times: number, from: number, to?: number): Uint8Array => {
  const file = fixture(name)
  const part = file.subarray(from, to)
  return Buffer.concat([file.subarray(0, from), ...Array<Buffer>(times).fill(part), file.subarray(from + part.length)])
}

const inputs = (): Record<string, Uint8Array> => ({
  "executable/elf": process.platform === "linux" ? readFileSync("/bin/ls") : fixture("twice64.elf"),
  "archive/zip": zipSync(
    Object.fromEntries(random.list(1000, () => [`file${random.int(0, 1e9)}.bin`, random.bytes(200)]))
  ),
  "image/png": readFileSync("examples/fixtures/gradient.png"),
  "network/pcap": repeating("packets.pcap", 1000, 24),
  "media/quicktime_mov": repeating("film.mov", 100, 0)
})

export const kaitai = async (): Promise<void> => {
  const shared = process.env["BITCODEC_SHARED"]
  if (shared === undefined) return console.log("The Kaitai Struct formats need BITCODEC_SHARED.\n")
  const gallery = `${shared}/corpus/kaitai/gallery`
  const rows: Array<Array<string>> = []
  for (const [format, given] of Object.entries(inputs())) {
    const bytes = new Uint8Array(given)
    const decode = Codec.decodeSync((await importKsy(`${gallery}/${format}.ksy`))["default"] as Codec.Codec<unknown>)
    const peer = await peerOf(`${gallery}/${format}.ksy`, gallery)
    const touchOurs = toucherFor(decode(bytes), "ours")
    const touchTheirs = toucherFor(decode(bytes), "theirs")
    const ours = (input: Uint8Array): number => touchOurs(decode(input))
    const theirs = (input: Uint8Array): number => touchTheirs(peer(input))
    assert.equal(ours(bytes), theirs(bytes), format)
    // A format is many functions, which take longer to be optimised than `race` waits.
    for (const run of [ours, theirs]) for (const end = Date.now() + WARM_UP_MS; Date.now() < end;) run(bytes)
    const times = race({ ours: { run: ours, inputs: [bytes] }, theirs: { run: theirs, inputs: [bytes] } })
    rows.push([
      format,
      `${bytes.length}`,
      `${ours(bytes)}`,
      duration(times["ours"]),
      duration(times["theirs"]),
      ratio(times["ours"] / times["theirs"])
    ])
  }
  printTable(["Kaitai Struct format", "Bytes", "Values touched", "Imported", "Kaitai's JavaScript", "Ratio"], rows)
}
