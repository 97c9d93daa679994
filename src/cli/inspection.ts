import { inspect, type Inspection } from "../inspect/index.js"
import { inspectSource } from "../inspect/large/inspectSource.js"
import { MAX_PAGE_FIELDS } from "../inspect/page/rows.js"
import type { InspectOptions } from "../inspect/record/inspector.js"
import { decodeOptionsOf, type Flags, maxItemsOf } from "./flags.js"
import type { Opened } from "./subject.js"

/** Only `--max-items all` lets the text have more lines than this. */
const MAX_TEXT_FIELDS = 500_000

/** What the inspector has to keep. A single further item takes no more lines than saying that it is left out. */
export const inspectOptionsOf = (flags: Flags, isPage: boolean): InspectOptions => {
  const maxItems = maxItemsOf(flags)
  return {
    ...decodeOptionsOf(flags),
    maxItems: isPage ? Infinity : maxItems + 1,
    maxFields: maxItems === Infinity ? Infinity : isPage ? MAX_PAGE_FIELDS : MAX_TEXT_FIELDS
  }
}

export const inspectionOf = ({ codec, input }: Opened, options: InspectOptions): Inspection<unknown> =>
  input instanceof Uint8Array ? inspect(codec, options)(input) : inspectSource(codec, options, input)
