/** Escapes what could move a terminal's cursor, break a line or reorder the text around it. */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (char) => {
    const code = char.codePointAt(0)!.toString(16)
    return code.length > 4 ? `\\u{${code}}` : `\\u${code.padStart(4, "0")}`
  })

export const toHex = (bytes: Uint8Array, separator = " "): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(separator)

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`

/** A short, safe rendering of any value for a message. It never calls the value's own methods. */
export const show = (value: unknown): string => {
  switch (typeof value) {
    case "string":
      return printable(JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value))
    case "bigint":
      // Decimal conversion is slower than linear.
      return BigInt.asIntN(256, value) === value ? `${value}n` : "a bigint of more than 255 bits"
    case "function":
      return "a function"
    case "object":
      if (value === null) return "null"
      if ("~effect-bitcodec/Ref" in value) return "a Ref"
      if ("~effect-bitcodec/Codec" in value) return "a codec"
      if (ArrayBuffer.isView(value)) return `${Object.prototype.toString.call(value).slice(8, -1)} data`
      return Array.isArray(value) ? `an array of ${value.length}` : "an object"
    default:
      return String(value)
  }
}

export const showPath = (path: ReadonlyArray<string | number>): string => {
  if (path.length > 24) return `${showPath(path.slice(0, 12))} … ${showPath(path.slice(-8))}`
  let text = ""
  for (const key of path) {
    if (typeof key === "string" && /^[A-Za-z_$][\w$]*$/.test(key)) text += text === "" ? key : `.${key}`
    else text += `[${show(key)}]`
  }
  return text
}

export const showPosition = (bitOffset: number): string => `byte ${Math.floor(bitOffset / 8)}, bit ${bitOffset % 8}`
