// The formats that `bitcodec` and `npm start` know by name, and how to tell them apart. It loads none of them.

/** A file, which need not be in memory. A read may give less than it is asked for. */
export interface Sample {
  readonly size: number
  read(offset: number, length: number): Uint8Array
}

export interface Listing {
  /** Its name on the command line, and its folder. */
  readonly id: string
  readonly name: string
  /** The codec of a whole file, among the exports of the folder's index.ts. */
  readonly main: string
  readonly summary: string
  /** Matches the first 16 bytes in hexadecimal. */
  readonly signature?: RegExp
  /** For what a signature cannot say. */
  readonly matches?: (file: Sample) => boolean
  readonly extension?: RegExp
}

const bytesAt = (file: Sample, offset: number, length: number): Buffer =>
  Buffer.from(offset >= file.size ? [] : file.read(offset, Math.min(length, file.size - offset)))

const textAt = (file: Sample, offset: number, length: number): string =>
  bytesAt(file, offset, length).toString("latin1")

/** An MP3 starts with an ID3v2 tag too, so it is what follows the tag that tells. */
const isFlacAfterTag = (file: Sample): boolean => {
  const header = bytesAt(file, 0, 10)
  const size = header.subarray(6).reduce((sum, byte) => sum * 128 + byte, 0)
  const footer = header[5] & 0x10 ? 10 : 0
  return textAt(file, 0, 3) === "ID3" && textAt(file, 10 + size + footer, 4) === "fLaC"
}

/** The oldest form has no signature, but all have a checksum, in which its own eight bytes count as spaces. */
const hasTarChecksum = (file: Sample): boolean => {
  const sum = bytesAt(file, 0, 512).reduce((total, byte, k) => total + (k >= 148 && k < 156 ? 32 : byte), 0)
  return file.size >= 512 && sum === parseInt(textAt(file, 148, 8), 8)
}

const isTar = (file: Sample): boolean => /^ustar[\0 ]/.test(textAt(file, 257, 6)) || hasTarChecksum(file)

/** A ZIP is read from its end, and anything may stand before it. */
const hasZipEnd = (file: Sample): boolean => {
  const reach = 22 + 0xffff
  const tail = textAt(file, Math.max(file.size - reach, 0), reach)
  // The numbers of two disks follow the signature.
  return tail.includes("PK\x05\x06\0\0\0\0") || tail.includes("PK\x06\x07\0\0\0\0")
}

/** Half a byte of version is too little to go by, so the length must be right too. */
const isPacket = (file: Sample): boolean =>
  file.size >= 20 && /^[E-O]/.test(textAt(file, 0, 1)) && bytesAt(file, 2, 2).readUInt16BE() === file.size

export const catalogue: ReadonlyArray<Listing> = [
  { id: "cbor", name: "CBOR", main: "Cbor", summary: "one CBOR value" },
  { id: "dns", name: "DNS", main: "Message", summary: "a DNS or mDNS message" },
  {
    id: "elf",
    name: "ELF",
    main: "Elf",
    summary: "a program, a library or an object file",
    signature: /^7f454c46/,
    extension: /\.elf$/i
  },
  { id: "exif", name: "Exif", main: "Photo", summary: "the Exif data of a JPEG" },
  {
    id: "flac",
    name: "FLAC",
    main: "Flac",
    summary: "FLAC audio",
    signature: /^664c6143/,
    matches: isFlacAfterTag,
    extension: /\.flac$/i
  },
  { id: "gzip", name: "gzip", main: "Gzip", summary: "a gzip file", signature: /^1f8b/, extension: /\.t?gz$/i },
  {
    id: "h264",
    name: "H.264",
    main: "ByteStream",
    summary: "an H.264 byte stream",
    // After the start code comes a unit that can begin a stream. An MP4 may start with 00 00 01 too.
    signature: /^(?!.{8}66747970)(00)+0001([0246][15-9]|[0246]f)/,
    extension: /\.h?264$/i
  },
  { id: "ipv4", name: "IPv4", main: "Packet", summary: "one IPv4 packet", matches: isPacket, extension: /\.ipv4$/i },
  { id: "jpeg", name: "JPEG", main: "Jpeg", summary: "a JPEG image", signature: /^ffd8ff/, extension: /\.jpe?g$/i },
  { id: "messagepack", name: "MessagePack", main: "MessagePack", summary: "one MessagePack value" },
  {
    id: "mp4",
    name: "MP4",
    main: "Mp4",
    summary: "MP4, QuickTime, HEIF and their relatives",
    // ftyp, styp, moov, moof, sidx or mdat; or a small free, skip or wide.
    signature: /^.{8}(66747970|73747970|6d6f6f76|6d6f6f66|73696478|6d646174)|^00.{6}(66726565|736b6970|77696465)/,
    extension: /\.(mp4|m4[asv]|mov)$/i
  },
  {
    id: "ogg",
    name: "Ogg",
    main: "Ogg",
    summary: "Ogg pages",
    signature: /^4f676753/,
    extension: /\.(og[agv]|opus)$/i
  },
  {
    id: "pcap",
    name: "pcap",
    main: "Capture",
    summary: "a packet capture, as pcap or pcapng",
    signature: /^a1b2(c3d4|3c4d|cd34)|^(d4c3|4d3c|34cd)b2a1|^0a0d0d0a.{8}(1a2b3c4d|4d3c2b1a)/,
    extension: /\.pcap(ng)?$/i
  },
  {
    id: "png",
    name: "PNG",
    main: "Png",
    summary: "a PNG image",
    signature: /^..504e47|^89.{6}0d0a1a0a/,
    extension: /\.png$/i
  },
  { id: "tar", name: "tar", main: "Tar", summary: "a tar archive", matches: isTar, extension: /\.tar$/i },
  {
    id: "truetype",
    name: "TrueType",
    main: "Font",
    summary: "a TrueType or OpenType font, or a collection",
    // Version 1.0, OTTO or true, and 1 to 255 tables; or ttcf.
    signature: /^(00010000|4f54544f|74727565)00(?!00)|^7474636600/,
    extension: /\.[ot]t[cf]$/i
  },
  {
    id: "wasm",
    name: "WebAssembly",
    main: "Module",
    summary: "a WebAssembly module",
    signature: /^0061736d/,
    extension: /\.wasm$/i
  },
  { id: "websocket", name: "WebSocket", main: "Frame", summary: "one WebSocket frame" },
  {
    id: "zip",
    name: "ZIP",
    main: "Zip",
    summary: "a ZIP archive, such as a .jar or a .docx",
    signature: /^504b(0304|0506|0606|0708|3030504b)/,
    matches: hasZipEnd,
    extension: /\.zip$/i
  }
]

export const hasSignature = ({ signature, matches }: Listing): boolean => (signature ?? matches) !== undefined

/** By the content, or where that is damaged by the name, so that the error can say what is wrong with it. */
export const identify = (file: Sample, name: string): Listing | undefined => {
  // A tar starts with a file's name, which may look like any signature.
  if (hasTarChecksum(file)) return catalogue.find(({ id }) => id === "tar")
  const head = bytesAt(file, 0, 16).toString("hex")
  return (
    catalogue.find(({ signature }) => signature?.test(head)) ??
    catalogue.find(({ matches }) => matches?.(file)) ??
    catalogue.find(({ extension }) => extension?.test(name))
  )
}

/** What to tell someone whose file `identify` does not know, line by line. */
export const adviceFor = (file: Sample): Array<string> => {
  const head = bytesAt(file, 0, 16)
  const hex = head.toString("hex").replace(/..(?!$)/g, "$& ")
  const text = head.toString("latin1").replace(/[^ -~]/g, ".")
  const ids = (wanted: boolean): string =>
    catalogue.flatMap((listing) => (hasSignature(listing) === wanted ? [listing.id] : [])).join(", ")
  return [
    file.size === 0 ? "It is empty." : `It starts with ${hex}  |${text}|`,
    `Formats that are recognised: ${ids(true)}`,
    `Formats that must be named: ${ids(false)}`,
    "Name a format, your own codec, or a Kaitai Struct description:",
    "  bitcodec inspect dns FILE",
    "  bitcodec inspect ./format.ts#Export FILE",
    "  bitcodec inspect ./format.ksy FILE"
  ]
}
