import { gapAfter, leadingMask } from "./bits.js"
import { SLACK_BITS, SLACK_BYTES, type Writer } from "./Writer.js"

// Writes of more than one integer. They are no methods, so that a program which does not use them does not bundle them.

/** From this many bytes on, words repay the two views that they need. */
const WORDS_FROM = 128

/** Writes the first `length` bytes of `source` off a byte boundary, into room that is there. */
const putShifted = (w: Writer, source: Uint8Array, length: number): void => {
  const { bytes, index, bit, lsb } = w
  let carry = bytes[index] & leadingMask(bit, lsb)
  let k = 0
  if (length >= WORDS_FROM) {
    const from = new DataView(source.buffer, source.byteOffset, length)
    const to = new DataView(bytes.buffer, bytes.byteOffset + index, length)
    for (; lsb && k + 4 <= length; k += 4) {
      const word = from.getInt32(k, true)
      to.setInt32(k, carry | (word << bit), true)
      carry = word >>> (32 - bit)
    }
    for (; k + 4 <= length; k += 4) {
      const word = from.getInt32(k)
      to.setInt32(k, (carry << 24) | (word >>> bit))
      carry = word << (8 - bit)
    }
  }
  for (; k < length; k++) {
    const byte = source[k]
    bytes[index + k] = carry | (lsb ? byte << bit : byte >> bit)
    carry = lsb ? byte >> (8 - bit) : byte << (8 - bit)
  }
  bytes[index + length] = carry
  w.index += length
}

/** Writes whole bytes at any bit offset. */
export const putBytes = (w: Writer, source: Uint8Array): void => {
  if (w.sink !== undefined && source.length > 4096) {
    for (let k = 0; k < source.length; k += 4096) putBytes(w, source.subarray(k, k + 4096))
    return
  }
  w.room(source.length * 8)
  if (w.bit === 0) {
    if (source.length > 0) w.bytes.set(source, w.index)
    w.index += source.length
  } else if (source.length > 0) {
    putShifted(w, source, source.length - 1)
    // `bits` keeps what follows in the last byte, where the writer has moved back.
    w.bits(source[source.length - 1], 8)
  }
}

/** Writes `count` equal bits. */
export const fillBits = (w: Writer, count: number, bit: 0 | 1 = 0): void => {
  if (count <= 24) return w.bits(bit * ((1 << count) - 1), count)
  if (w.sink === undefined) w.room(count)
  const head = -w.bit & 7
  fillBits(w, head, bit)
  for (let left = Math.floor((count - head) / 8); left > 0; left -= 4096) {
    const length = Math.min(left, 4096)
    w.room(length * 8)
    w.bytes.fill(bit * 255, w.index, w.index + length)
    w.index += length
  }
  fillBits(w, (count - head) % 8, bit)
}

/** Pads with zeros, which a field that takes the rest of the region has allowed for. */
export const padToByte = (w: Writer): void => {
  if (w.slack & SLACK_BITS) return w.linker!.pad(w, 8, 0)
  if (w.bit === 0) return
  if (w.sealed === w.position) w.sealed += 8 - w.bit
  w.bits(0, 8 - w.bit)
}

/** Pads to a multiple of `boundary` bits from the start of the region, also while earlier sizes may still change. */
export const pad = (w: Writer, boundary: number, fill: 0 | 1): void => {
  if (boundary === 8 && fill === 0) padToByte(w)
  else if (w.slack & (boundary === 8 ? SLACK_BITS : SLACK_BYTES)) w.linker!.pad(w, boundary, fill)
  else fillBits(w, gapAfter(w.position - w.origin, boundary), fill)
}

/** Notes that the field just written takes the rest of its region. */
export const seal = (w: Writer): void => {
  if (w.sealed < 0) w.sealed = w.position
}

/** Drops every whole byte that cannot change any more from the buffer, and first gives those to `take`. */
export const drain = (w: Writer, take?: (chunk: Uint8Array) => void): void => {
  const keep = w.holds.reduce((lowest, hold) => Math.min(lowest, hold), w.position)
  const count = Math.floor((keep - w.base) / 8)
  if (count <= 0) return
  take?.(w.bytes.slice(0, count))
  w.bytes.copyWithin(0, count, Math.ceil((w.length - w.base) / 8))
  w.index -= count
  w.base += count * 8
}

/** Moves the prefix in `bytes[end..stop]` in front of the content at `start`, where `reserved` bytes were left for it. */
export const movePrefix = (bytes: Uint8Array, start: number, end: number, stop: number, reserved: number): void => {
  const extra = stop - end - reserved
  // The first bytes go where room was left. The others would be overwritten when the content moves.
  for (let k = 0; k < reserved; k++) bytes[start - reserved + k] = bytes[end + k]
  if (extra === 0) return
  const rest = extra === 1 ? undefined : bytes.slice(end + reserved, stop)
  const last = bytes[stop - 1]
  bytes.copyWithin(start + extra, start, end)
  if (rest === undefined) bytes[start] = last
  else bytes.set(rest, start)
}
