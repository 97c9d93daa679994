import type { Codec } from "../../Codec.js"
import { Pages } from "../../source/Pages.js"
import type { Source } from "../../source/Source.js"
import type { HasInput } from "../input.js"
import type { Inspection } from "../Inspection.js"
import { type InspectOptions, inspector } from "../record/inspector.js"
import { InPieces, WholeFileReader } from "./InPieces.js"

/** `inspect`, for `toText` and `toHtml`, of a source that answers at once. It throws a `SourceError`. */
export const inspectSource = (
  codec: Codec<unknown>,
  options: InspectOptions,
  source: Source
): Inspection<unknown> & HasInput => {
  const { limits, run } = inspector(codec, options)
  const pages = new Pages(source)
  const input = { size: pages.size, read: (offset: number, length: number) => pages.span(offset, length) }
  return { ...run(new WholeFileReader(pages, limits), new InPieces()), input }
}
