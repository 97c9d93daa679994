/** The text of a file as editors save it: UTF-8, or UTF-16 with or without a byte order mark. */
export const decodeUserText = (bytes: Uint8Array, fatal: boolean): string => {
  const [first, second] = bytes
  let encoding = "utf-8"
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) encoding = "utf-16le"
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) encoding = "utf-16be"
  return new TextDecoder(encoding, { fatal }).decode(bytes)
}
