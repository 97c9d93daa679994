import { fromCodeUnits, unitArray } from "./codeUnits.js"
import { badCharacter, checkStringLength, notValid, type TextFormat } from "./TextFormat.js"

export const IBM437_LABELS: ReadonlyArray<string> = ["ibm437", "cp437", "437", "cspc8codepage437"]

/** The characters from 0x80 on, where the runtime lacks them. Node 20 decodes windows-1252 as Latin-1. */
const ownCharacters: Readonly<Record<string, string>> = {
  ibm437:
    "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
    "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0",
  "windows-1252": "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ"
}

const MISSING = 0xfffd

/** Where ICU's tables, which Node uses, differ from the Encoding Standard: the code units from a byte on. */
const corrections: Readonly<Record<string, ReadonlyArray<readonly [byte: number, units: string]> | undefined>> = {
  "koi8-u": [
    [0xae, "ў"],
    [0xbe, "Ў"]
  ],
  "windows-874": [
    [0xdb, "\ufffd\ufffd\ufffd\ufffd"],
    [0xfc, "\ufffd\ufffd\ufffd\ufffd"]
  ],
  "windows-1253": [[0xaa, "\ufffd"]],
  "windows-1255": [[0xca, "\u05ba"]]
}

/** The code unit of each byte. All of these encodings extend ASCII, though ICU moves three control codes in some. */
const unitsOf = (name: string): Uint16Array => {
  const own = ownCharacters[name]
  const decoder = own === undefined ? new TextDecoder(name) : undefined
  const unitOf = Uint16Array.from({ length: 256 }, (_, byte) => {
    if (byte < 128) return byte
    return (decoder?.decode(Uint8Array.of(byte)) ?? own[byte - 128])?.charCodeAt(0) ?? byte
  })
  for (const [byte, units] of corrections[name] ?? [])
    for (let k = 0; k < units.length; k++) unitOf[byte + k] = units.charCodeAt(k)
  return unitOf
}

/** An encoding with one byte to a character. */
export const singleByteFormat = (name: string): TextFormat => {
  const unitOf = unitsOf(name)
  const byteOf = new Map<number, number>()
  for (let byte = 255; byte >= 128; byte--) if (unitOf[byte] !== MISSING) byteOf.set(unitOf[byte], byte)
  const put = (text: string, bytes: Uint8Array, start: number): number => {
    for (let k = 0; k < text.length; k++) {
      const unit = text.charCodeAt(k)
      const byte = unit < 128 ? unit : byteOf.get(unit)
      if (byte === undefined) return -1
      bytes[start + k] = byte
    }
    return text.length
  }
  return {
    name,
    unit: 1,
    decode: (bytes, start, length) => {
      checkStringLength(length)
      const units = length <= 64 ? unitArray(length) : new Uint16Array(length)
      for (let k = 0; k < length; k++) if ((units[k] = unitOf[bytes[start + k]]) === MISSING) throw notValid(name)
      return Array.isArray(units) ? String.fromCharCode.apply(null, units) : fromCodeUnits(units)
    },
    measure: (text) => {
      for (let k = 0; k < text.length; k++) {
        const unit = text.charCodeAt(k)
        if (unit >= 128 && !byteOf.has(unit)) throw badCharacter(text, k, `not in ${name}`)
      }
      return text.length
    },
    encode: put,
    put
  }
}
