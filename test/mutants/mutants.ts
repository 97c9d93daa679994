// The faults that can be put into source: one operator for another.
import { readFileSync } from "node:fs"

const swaps = {
  " > ": " >= ",
  " >= ": " > ",
  " < ": " <= ",
  " <= ": " < ",
  " + ": " - ",
  " - ": " + ",
  " === ": " !== ",
  " !== ": " === ",
  " && ": " || ",
  " || ": " && ",
  " << ": " >> ",
  " >>> ": " >> ",
  " & 7": " & 3",
  " * 8": " * 7",
  "Math.ceil": "Math.floor",
  "Math.floor": "Math.ceil"
}

/** Each is a `line` of a `file` with another `text`. */
export const mutantsIn = (files) =>
  files.flatMap((file) =>
    readFileSync(file, "utf8")
      .split("\n")
      .flatMap((text, line) =>
        /^\s*(\/?\*|\/\/|import)/.test(text)
          ? []
          : Object.entries(swaps).flatMap(([from, to]) =>
              text
                .split(from)
                .slice(1)
                .map((_, k, __, parts = text.split(from)) => ({
                  file,
                  line,
                  text: parts.slice(0, k + 1).join(from) + to + parts.slice(k + 1).join(from)
                }))
            )
      )
  )
