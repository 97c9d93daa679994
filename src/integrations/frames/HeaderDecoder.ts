import type { Node } from "../../internal/tree/Node.js"
import { FrameDecoder } from "./FrameDecoder.js"
import { type Frames, NO_VALUE } from "./Frames.js"
import type { Settings } from "./settings.js"
import { incomingOf, OneValue } from "./Values.js"

/** The first frame is a header, which is not emitted and decides what the others are. */
export class HeaderDecoder extends FrameDecoder {
  private hasHeader = false

  constructor(
    header: Node,
    settings: Settings,
    private readonly choose: (header: unknown) => Frames
  ) {
    super(settings, new OneValue(header, settings.packed))
    // The items' codec may hold on to the header's bytes.
    this.r.copies = true
  }

  protected override next(ended: boolean): unknown {
    const value = super.next(ended)
    if (this.hasHeader || value === NO_VALUE) return value
    this.hasHeader = true
    this.r.copies = this.settings.copy
    this.expect(incomingOf(this.choose(value), this.settings))
    return super.next(ended)
  }
}
