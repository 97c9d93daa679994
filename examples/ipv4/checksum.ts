/** RFC 1071: the complement of the ones' complement sum of 16-bit words. `before` is the sum of any earlier words. */
export const internetChecksum = (data: Uint8Array, before = 0): number => {
  let sum = data.reduce((total, byte, k) => total + (k % 2 === 0 ? byte * 256 : byte), before)
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000)
  return sum ^ 0xffff
}

/** The checksum of UDP and TCP also covers the protocol, the length, and the addresses, whose words add up to `addresses`. */
export const transportChecksum = (protocol: number, addresses: number, data: Uint8Array): number =>
  internetChecksum(data, addresses + protocol + data.length)
