import { flags } from "./rows.js"

/** The part of the page's script that turns rows into fields, as they are needed. */
export const fieldsScript: string = String.raw`
const { ${Object.keys(flags).join(", ")} } = ${JSON.stringify(flags)}
const [GROUP, COLOURS] = [100, 7]

// A pointer's target lies outside its parent, so each row also knows the span of all that is below it.
const spanOf = (row) => (row.span ??= (Array.isArray(row[6]) ? row[6] : [])
  .filter((child) => !(child[4] & IN_TUNNEL)).map(spanOf)
  .reduce(([from, to], [a, b]) => [Math.min(from, a), Math.max(to, b)], [row[2], row[2] + row[3]]))

// Fields that have bits of their own take the colours in turn, so that neighbours differ.
let coloured = 0
const assignColours = (row) => {
  if (row[4] & (IN_TUNNEL | UNCLAIMED)) return
  const children = Array.isArray(row[6]) ? row[6] : []
  children.forEach(assignColours)
  const inChildren = children.reduce((sum, child) => sum + (child[4] & (IN_TUNNEL | UNCLAIMED) ? 0 : child[3]), 0)
  if (row[3] > inChildren) row.colour = coloured++ % COLOURS
}
assignColours(tree)

// A field inside a tunnel has no bits of its own in the file, so it stands for those of the tunnel.
const toField = (row, parent) => {
  const [name, codec, offset, length, flags, value, rows] = row
  const [from, to] = flags & IN_TUNNEL ? [parent.from, parent.to] : [offset, offset + length]
  return { row, name, codec: codecs[codec], offset, length, flags, value, rows, parent, from, to, colour: row.colour }
}
const root = toField(tree)

// Long lists are split into groups, so that opening one never draws more than a hundred rows.
const childrenOf = (field) => {
  if (!Array.isArray(field.rows)) return []
  if (field.children) return field.children
  const { rows } = field
  if (rows.length <= GROUP) return (field.children = rows.map((row) => toField(row, field)))
  const size = GROUP ** Math.ceil(Math.log(rows.length) / Math.log(GROUP) - 1 - 1e-9)
  field.children = []
  for (let k = 0; k < rows.length; k += size) {
    const part = rows.slice(k, k + size)
    const [first, last] = [part[0], part.at(-1)]
    const flags = (first[4] & ~(FAILED | PEEK)) | (part.some((row) => row[4] & FAILED) ? FAILED : 0)
    const length = flags & UNCLAIMED ? 0 : last[2] + last[3] - first[2]
    const group = toField([first[0] + " … " + last[0], first[1], first[2], length, flags, "", part], field)
    field.children.push(Object.assign(group, { isGroup: true }))
  }
  return field.children
}

const targetOf = (field) => (field.rows?.length < GROUP ? childrenOf(field).find(({ name }) => name === "(target)") : undefined)
const nameOf = ({ name }) => (typeof name === "number" ? "[" + name + "]" : name)
const stepTo = (field) => (/^\[/.test(nameOf(field)) ? "" : ".") + nameOf(field)
const pathOf = (field) => (!field.parent ? "" : pathOf(field.parent) + (field.isGroup ? "" : stepTo(field)))
const byteOf = ({ offset }) => Math.floor(offset / 8) + " (0x" + Math.floor(offset / 8).toString(16) + ")"
const placeOf = (field) => "byte " + byteOf(field) + ", bit " + (field.offset % 8) + (field.flags & IN_TUNNEL ? " of the tunnel" : "")
const backgroundOf = (field) => (field?.flags & UNCLAIMED ? "var(--unclaimed)" : field?.colour === undefined ? "transparent" : "var(--c" + field.colour + ")")

// The items of a folded run that are all one size can still be told apart.
const isEvenRun = ({ rows }) => typeof rows === "number" && rows > 0
const itemAt = (run, position) => {
  const length = run.length / run.rows
  const k = Math.floor((position - run.offset) / length)
  const from = run.offset + k * length
  const colour = (run.colour + (k % 2) * 3) % COLOURS
  return { ...run, name: parseInt(run.name.slice(1)) + k, offset: from, length, from, to: from + length, value: "", colour, whole: run }
}
`
