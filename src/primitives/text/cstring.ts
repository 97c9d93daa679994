import type { Codec } from "../../Codec.js"
import { emitBranches } from "../../internal/parts/control.js"
import { readContent, writeContent } from "../../internal/parts/payload.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { scanUnits } from "../../internal/cursor/scan.js"
import { invalid } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"
import { wholeBytes } from "../../internal/tree/extent.js"
import { define } from "../../internal/tree/Node.js"
import { shortLatin1 } from "./codeUnits.js"
import { bytesOf, isUnicode, textIn, type TextShape } from "./content.js"
import type { TextFormat } from "./TextFormat.js"

/** The index of the first zero unit from `start` on, or `end`. */
export const zeroAt = (bytes: Uint8Array, start: number, end: number, unit: 1 | 2): number => {
  let at = start
  if (unit === 1) {
    while (at < end && bytes[at] !== 0) at++
    return at
  }
  while (at + 1 < end && (bytes[at] | bytes[at + 1]) !== 0) at += 2
  return at + 1 < end ? at : end
}

/** Measures text that a zero unit will end. */
export const measureWithoutZero = (format: TextFormat): ((value: unknown) => number) => {
  const { measure } = textIn(format)
  const byCharacter = isUnicode(format)
  return (value) => {
    const length = measure(value)
    const text = value as string
    if (byCharacter ? !text.includes("\0") : !bytesOf(format, text, length).includes(0)) return length
    const index = text.indexOf("\0")
    throw invalid(`${index < 0 ? `a zero byte in ${show(text)}` : `U+0000 at index ${index}`} would end the text`)
  }
}

/** A stream's input may stop short of the zero many times, so a longer search is one that can be resumed. */
const QUICK_SEARCH = 1024

// Most such text is a short name in ASCII. For that, one pass finds both its end and that it needs no conversion.

const SHORT = 16

/** The index of the first byte that is zero or not ASCII, or `end`. */
const asciiUpTo = (bytes: Uint8Array, start: number, end: number): number => {
  let at = start
  while (at < end && (bytes[at] - 1) >>> 0 < 0x7f) at++
  return at
}

/** Writes text if it is ASCII with no zero, and tells whether it was. */
const putAscii = (text: string, bytes: Uint8Array, start: number): boolean => {
  for (let k = 0; k < text.length; k++) {
    const unit = text.charCodeAt(k)
    if ((unit - 1) >>> 0 >= 0x7f) return false
    bytes[start + k] = unit
  }
  return true
}

export const zeroTerminated = (format: TextFormat): Codec<string> => {
  const { unit, put } = format
  const content = textIn(format)
  const hasAscii = unit === 1 && isUnicode(format)
  const measure = measureWithoutZero(format)
  const lengthAhead = (r: Reader): number => {
    if (r.bit === 0) {
      const end = r.open ? Math.min(r.end, r.index + QUICK_SEARCH) : r.end
      const zero = zeroAt(r.bytes, r.index, end, unit)
      if (zero < end) return zero - r.index
    }
    const start = r.position
    const units = scanUnits(r, content, unit * 8, (value) => value === 0)
    r.seek(start)
    return (units - 1) * unit
  }
  const shape: TextShape = { kind: "Payload", size: "nul", encoding: format.name, measure }
  return define({
    label: `cstring(${format.name})`,
    shape,
    extent: wholeBytes(unit, Infinity),
    readBack: content.readBack,
    reader: () => (r) => {
      const text = readContent(r, content, lengthAhead(r))
      r.index += unit
      return text
    },
    writer: () => (w, value) => {
      writeContent(w, content, value as string, measure(value))
      w.bits(0, unit * 8)
    },
    emitRead: (g, self) => {
      g.flush()
      if (g.phase !== 0) return g.call(self)
      const result = g.variable()
      const anyText = (): void => {
        const stop = g.value(`Math.min(end, i + ${QUICK_SEARCH})`)
        const zero = g.value(g.apply(zeroAt, "u", "i", stop, `${unit}`))
        const decode = (): void =>
          g.line(`${result} = ${g.attempt(g.apply(format.decode, "u", "i", `${zero} - i`))}; i = ${zero} + ${unit}`)
        emitBranches(g, [
          [`if (${zero} < ${stop})`, decode],
          ["else", () => g.line(`${result} = ${g.call(self)}`)]
        ])
      }
      if (!hasAscii) return (anyText(), result)
      const after = g.value(g.apply(asciiUpTo, "u", "i", `Math.min(end, i + ${SHORT})`))
      const ascii = (): void =>
        g.line(`${result} = ${g.apply(shortLatin1, "u", "i", `${after} - i`)}; i = ${after} + 1`)
      emitBranches(g, [
        [`if (${after} < end && u[${after}] === 0)`, ascii],
        ["else", anyText]
      ])
      return result
    },
    emitWrite: (g, value, self) => {
      g.flush()
      if (g.phase !== 0 || put === undefined) return g.call(self, value)
      const fits = `typeof ${value} === "string" && i + ${value}.length * 3 < u.length`
      const anyText = (): void => {
        const length = g.value(`${fits} ? ${g.apply(put, value, "u", "i")} : -1`)
        const end = g.value(`i + ${length}`)
        const hasNoZero = `(${length} > ${SHORT} ? !${value}.includes("\\0") : ${g.apply(zeroAt, "u", "i", end, "1")} === ${end})`
        emitBranches(g, [
          [`if (${length} >= 0 && ${hasNoZero})`, () => g.line(`u[${end}] = 0; i = ${end} + 1`)],
          ["else", () => g.call(self, value)]
        ])
      }
      if (!hasAscii) return anyText()
      const isAscii = `${fits} && ${value}.length <= ${SHORT} && ${g.apply(putAscii, value, "u", "i")}`
      emitBranches(g, [
        [`if (${isAscii})`, () => g.line(`i += ${value}.length; u[i++] = 0`)],
        ["else", anyText]
      ])
    }
  })
}
