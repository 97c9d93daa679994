// What a header has no room for is in members before it: GNU's of type L and K, or pax records in one of type x.
import * as Result from "effect/Result"
import { type Header, toBytes, toText, upToNul } from "./header.js"

export interface Extension {
  readonly header: Header
  readonly data: Uint8Array
}

/** The fields that an extension can give, and their pax keys. */
const paxKeys = {
  name: "path",
  linkName: "linkpath",
  user: "uname",
  group: "gname",
  uid: "uid",
  gid: "gid",
  size: "size",
  modified: "mtime"
}
type Field = keyof typeof paxKeys
export type Fields = Partial<Pick<Header, Field>>

const fields = Object.keys(paxKeys).filter((key): key is Field => key in paxKeys)
const gnuFields: Record<string, Field | undefined> = { L: "name", K: "linkName" }

export const isExtension = (type: string): boolean => type === "x" || type in gnuFields

/** A sparse file in the pax form has its real name here, and another in `path`. */
const SPARSE_NAME = "GNU.sparse.name"

type PaxRecord = readonly [key: string, value: string]

/** A record is its own length in decimal, a space, `key=value` and a line break. */
const recordsIn = (data: Uint8Array): Array<PaxRecord> | undefined => {
  const records: Array<PaxRecord> = []
  for (let at = 0; at < data.length && data[at] !== 0;) {
    const length = Number(/^\d+(?= )/.exec(toText(data.subarray(at, at + 20)))?.[0])
    const parts = at + length <= data.length && /^\d+ ([^=]*)=(.*)\n$/s.exec(toText(data.subarray(at, at + length)))
    if (!parts) return undefined
    records.push([parts[1], parts[2]])
    at += length
  }
  return records
}

const recordBytes = ([key, value]: PaxRecord): Uint8Array => {
  const body = toBytes(` ${key}=${value}\n`)
  const digits = `${body.length + `${body.length}`.length}`.length
  return Buffer.concat([Buffer.from(`${body.length + digits}`), body])
}

const fieldOf = (key: string): Field | undefined =>
  key === SPARSE_NAME ? "name" : fields.find((field) => paxKeys[field] === key)

/** The header with what the extensions say, and what it had in those fields. */
export const applied = (
  stored: Header,
  extensions: ReadonlyArray<Extension>
): Result.Result<{ header: Header; short: Fields }, string> => {
  const [header, short] = [{ ...stored }, {}]
  const set = (field: Field, value: string | number): void => {
    Object.assign(header, { [field]: value })
    Object.assign(short, { [field]: stored[field] })
  }
  const start = stored.format === "posix" ? upToNul(stored.rest) : []
  if (start.length > 0) {
    header.name = `${toText(upToNul(stored.rest))}/${stored.name}`
    set("name", header.name)
  }
  for (const { header: own, data } of extensions) {
    const long = gnuFields[own.type]
    if (long !== undefined) set(long, toText(upToNul(data)))
    const records = long === undefined ? recordsIn(data) : []
    if (records === undefined) return Result.fail("a pax record does not have its length, or is not key=value")
    for (const [key, value] of records.sort(([a], [b]) => Number(a === SPARSE_NAME) - Number(b === SPARSE_NAME))) {
      const field = fieldOf(key)
      if (field === undefined || value === "") continue
      const parsed = typeof stored[field] === "string" ? value : Math.floor(Number(value))
      if (typeof parsed === "number" && !Number.isSafeInteger(parsed))
        return Result.fail(`the pax record ${key} is no number`)
      set(field, parsed)
    }
  }
  return Result.succeed({ header, short })
}

const extension = (of: Header, type: string, data: Uint8Array): Extension => {
  const name = type === "x" ? "./PaxHeaders/entry" : "././@LongLink"
  const blank = { mode: 0o644, uid: 0, gid: 0, modified: 0, linkName: "", user: "", group: "", rest: new Uint8Array(0) }
  return { header: { ...of, ...blank, name, type, size: data.length }, data }
}

/** The extensions with no word on `field`, and with `added` among their pax records. */
const restated = (
  of: Header,
  extensions: ReadonlyArray<Extension>,
  field: Field,
  added: Array<PaxRecord>
): Array<Extension> => {
  const old = extensions.filter(({ header }) => header.type === "x").flatMap(({ data }) => recordsIn(data) ?? [])
  const data = Buffer.concat([...old.filter(([key]) => fieldOf(key) !== field), ...added].map(recordBytes))
  const others = extensions.filter(({ header }) => header.type !== "x" && gnuFields[header.type] !== field)
  return data.length === 0 ? others : [extension(of, "x", data), ...others]
}

const room: Partial<Record<Field, number>> = { name: 100, linkName: 100, user: 32, group: 32 }

/** The reverse of `applied`. A field that has been edited, or does not fit, is stated anew. The rest stays as it was. */
export const split = (
  header: Header,
  short: Fields,
  given: ReadonlyArray<Extension>
): Result.Result<{ header: Header; extensions: Array<Extension> }, string> =>
  Result.flatMap(applied({ ...header, ...short }, given), (before) => {
    const stored = { ...header, ...short }
    let extensions = [...given]
    for (const field of fields) {
      const value = header[field]
      const data = toBytes(`${value}`)
      const fits = data.length <= (room[field] ?? Infinity)
      if (before.header[field] === value && (fits || field in before.short)) continue
      if (data.includes(0)) return Result.fail(`header.${field} holds a NUL`)
      Object.assign(stored, { [field]: fits ? value : toText(data.subarray(0, room[field])) })
      if (field === "name" && header.format === "posix") stored.rest = new Uint8Array(0)
      const type =
        header.format === "posix" ? undefined : Object.keys(gnuFields).find((key) => gnuFields[key] === field)
      const record: PaxRecord = [paxKeys[field], `${value}`]
      extensions = restated(header, extensions, field, fits || type !== undefined ? [] : [record])
      if (!fits && type !== undefined) extensions.push(extension(header, type, toBytes(`${value}\0`)))
    }
    return Result.succeed({ header: stored, extensions })
  })
