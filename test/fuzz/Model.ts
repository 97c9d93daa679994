/** A writer that knows one bit at a time and shares nothing with the library. */
export class Model {
  bits = []
  targets = []

  constructor(public lsb = false) {}

  bit(bit) {
    this.bits.push({ bit: Number(bit), lsb: this.lsb })
  }

  /** A code, in stream order. */
  code(text) {
    for (const bit of text) this.bit(bit)
  }

  uint(value, width, endian?) {
    const big = BigInt.asUintN(width, BigInt(value))
    if (endian === undefined) {
      for (let k = 0; k < width; k++) this.bit((big >> BigInt(this.lsb ? k : width - 1 - k)) & 1n)
    } else {
      for (let k = 0; k < width; k += 8) this.uint(big >> BigInt(endian === "little" ? k : width - 8 - k), 8)
    }
  }

  bytes(bytes) {
    for (const byte of bytes) this.uint(byte, 8)
  }

  align(boundary = 8, bit = 0, origin = 0) {
    while ((this.bits.length - origin) % boundary !== 0) this.bit(bit)
  }

  /** Replaces the bits at `position` with what `write` writes in the bit order `lsb`. */
  patch(position, lsb, write) {
    const field = new Model(lsb)
    write(field)
    this.bits.splice(position, field.bits.length, ...field.bits)
  }

  /** The bytes from `start` on. Off a byte boundary they are read in the present bit order. */
  toBytes(start = 0) {
    const bytes = new Uint8Array(Math.ceil((this.bits.length - start) / 8))
    this.bits.slice(start).forEach(({ bit, lsb }, k) => {
      const position = start + k
      // Where the bit lies in its byte, counted in the order that reads it.
      const inByte = start % 8 === 0 || lsb === this.lsb ? position : position - (position % 8) + 7 - (position % 8)
      const place = inByte - start
      bytes[place >> 3] |= bit << ((start % 8 === 0 ? lsb : this.lsb) ? place % 8 : 7 - (place % 8))
    })
    return bytes
  }

  /** The bytes of a region of its own, with the targets of its pointers. */
  static region(lsb, write) {
    const model = new Model(lsb)
    write(model)
    for (const place of model.targets) {
      model.align()
      place(model)
    }
    return model.toBytes()
  }
}

export const binary = (value, width) => (width === 0 ? "" : BigInt(value).toString(2).padStart(width, "0"))

export const leb128 = (value) => {
  const bytes = []
  for (let rest = BigInt(value); bytes.length === 0 || rest > 0n; rest >>= 7n)
    bytes.push(Number(rest & 127n) | (rest > 127n ? 128 : 0))
  return bytes
}
