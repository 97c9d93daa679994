// The ways in which formats spell a number in a type of its own, where no single field holds it.

const digitsOf = (n: number, base: number, least = 1): Array<number> => {
  const digits: Array<number> = []
  for (let left = n; left > 0 || digits.length < least; left = Math.floor(left / base)) digits.unshift(left % base)
  return digits
}

const continued = (digits: Array<number>): Array<number> =>
  digits.map((digit, k) => (k < digits.length - 1 ? digit | 0x80 : digit))

/** `width` is the number of bytes that the number has now. */
export const spellings: ReadonlyArray<(n: number, width: number) => Array<number>> = [
  // LEB128, and the same with the high group first.
  (n) => continued(digitsOf(n, 128).reverse()),
  (n) => continued(digitsOf(n, 128)),
  // The length of ASN.1.
  (n) => (n < 128 ? [n] : [0x80 + digitsOf(n, 256).length, ...digitsOf(n, 256)]),
  // Of fixed width: padded LEB128, the synchsafe integer of ID3, and whole bytes in each order.
  (n, width) => continued(digitsOf(n, 128, width).reverse()),
  (n, width) => digitsOf(n, 128, width),
  (n, width) => digitsOf(n, 256, width),
  (n, width) => digitsOf(n, 256, width).reverse()
]
