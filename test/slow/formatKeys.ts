import { execFileSync } from "node:child_process"
import { readdirSync } from "node:fs"
import { fixture, hex } from "../support/check.js"

const fixtures = readdirSync("examples/fixtures", { recursive: true }).sort()
const matching = (pattern) => fixtures.filter((name) => pattern.test(name)).map((name) => fixture(name))

/** Files of each named format. The keys of MessagePack and CBOR are the data's own. */
export const samples = {
  // An answer with the address of "a".
  dns: [hex("0007 8180 0001 0001 0000 0000 016100 0001 0001 c00c 0001 0001 0000003c 0004 c0000201")],
  elf: matching(/elf(32-big|64-little)\.o$/),
  exif: matching(/exif-..\.jpg$/),
  flac: matching(/(level-8|mid-side|mono-8-bit|cut)\.flac$/),
  gzip: matching(/\.gz$/),
  h264: matching(/\.h264$/),
  ipv4: [hex("4500001f0001000040118e96c0000201c633640204000035000b0000616263")],
  jpeg: matching(/(restart|progressive|exif-II|arithmetic)\.jpg$/),
  mp4: matching(/\.mp4$/),
  ogg: matching(/\.ogg$/),
  pcap: matching(/(microseconds|snapped|two-links)\.pcap(ng)?$/),
  png: matching(/\.png$/),
  tar: [
    execFileSync("tar", ["-c", "--format=ustar", "LICENSE"]),
    execFileSync("tar", ["-c", "--format=pax", "--mtime=@1.5", "LICENSE"])
  ],
  truetype: matching(/\.(ttf|ttc|otf)$/),
  wasm: matching(/(features|object)\.wasm$/),
  websocket: [hex("81 85 37fa213d 7f9f4d5158")],
  zip: matching(/(adjusted|descriptors64|zip64)\.zip$/)
}

/** The keys of JSON as a tree. The items of an array are merged, and a mark such as `$lazy` is passed through. */
export const keysOf = (json, keys = {}) => {
  if (typeof json === "object" && json !== null)
    for (const [key, value] of Object.entries(json))
      keysOf(value, Array.isArray(json) || /^\$[^$]/.test(key) ? keys : (keys[key] ??= {}))
  return keys
}
