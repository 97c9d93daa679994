import type { Inspection } from "./Inspection.js"
import { pageContent, pageDocument } from "./page/document.js"

/**
 * An inspection as one self-contained HTML page: the tree beside the bytes, with a colour for each field. Hovering on either
 * lights up the other down to the bit, and the failure is marked. Text from the data stays text. A page holds up to
 * 150,000 fields, and folds long arrays beyond that. Of an input above 8 MB it holds the bytes around its fields.
 *
 * @example
 * ```ts
 * import { inspect, toHtml } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const page = toHtml(inspect(Codec.uint(8))(Uint8Array.of(1)), { title: "one.bin" })
 * page.startsWith("<!doctype html>") // => true
 * ```
 */
export const toHtml = (inspection: Inspection<unknown>, options?: { readonly title?: string | undefined }): string =>
  pageDocument(pageContent(inspection, options?.title ?? "bitcodec"))
