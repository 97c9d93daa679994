import { avro } from "./avro.js"
import { frames } from "./frames.js"
import { header } from "./header.js"
import { offsets } from "./offsets.js"
import { protobuf } from "./protobuf.js"
import { records } from "./records.js"
import { lsbFirst, samples, unaligned } from "./samples.js"
import { snapshot } from "./snapshot.js"
import { tree } from "./tree.js"
import { dependent, union } from "./variants.js"
import { varints } from "./varints.js"
import { vlc } from "./vlc.js"
import type { Workload } from "./workload.js"

export const workloads = {
  header,
  samples,
  varints,
  vlc,
  snapshot,
  records,
  unaligned,
  lsbFirst,
  union,
  dependent,
  avro,
  protobuf,
  frames,
  tree,
  offsets
} as Record<string, Workload<unknown>>
