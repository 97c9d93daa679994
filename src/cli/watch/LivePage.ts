import { createHash } from "node:crypto"
import { emptyContent, pageDocument } from "../../inspect/page/document.js"
import { liveScript } from "../../inspect/page/liveScript.js"
import type { Outcome } from "./messages.js"
import { printableLines } from "./problem.js"

/** The page as it stands. While the codec does not load, it keeps the fields of the last run under the error. */
export class LivePage {
  html = ""
  version = ""
  isBusy = true
  private content: string

  constructor(title: string) {
    this.content = emptyContent(title)
    this.render(undefined)
  }

  show({ content, error }: Outcome): void {
    this.isBusy = false
    this.content = content ?? this.content
    this.render(content === undefined ? printableLines(error) : undefined)
  }

  private render(problem: string | undefined): void {
    const hash = createHash("sha256").update(this.content)
    this.version = `"${hash.update(problem ?? "").digest("base64url")}"`
    this.html = pageDocument(this.content, { script: liveScript, data: { version: this.version, problem } })
  }
}
