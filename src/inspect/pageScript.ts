/** The script of the inspector's page. It draws only what is in view, and puts data into the page only as text. */
export const pageScript: string = String.raw`
const byId = (id) => document.getElementById(id)
const { title, error, codecs, tree } = JSON.parse(byId("data").textContent)
const base64 = byId("bytes").textContent
const byteCount = (base64.length / 4) * 3 - (base64.endsWith("==") ? 2 : base64.endsWith("=") ? 1 : 0)
const byteAt = (k) => atob(base64.substr(Math.floor(k / 3) * 4, 4)).charCodeAt(k % 3)
const [LSB, FAILED, IN_TUNNEL, GROUP, ROW_BYTES, ROW_HEIGHT] = [1, 2, 4, 100, 8, 18]

const add = (parent, tag, className, text = "") => parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }))

// A field inside a tunnel has no bits of its own in the file, so it stands for those of the tunnel.
const toField = ([name, codec, offset, length, flags, value, rows], parent) => ({
  name, codec: codecs[codec], offset, length, flags, value, rows, parent,
  from: flags & IN_TUNNEL ? parent.from : offset,
  to: flags & IN_TUNNEL ? parent.to : offset + length
})
const nameOf = ({ name }) => (typeof name === "number" ? "[" + name + "]" : name)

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
    const group = toField([first[0] + " … " + last[0], first[1], first[2], last[2] + last[3] - first[2], last[4], "", part], field)
    field.children.push(Object.assign(group, { isGroup: true }))
  }
  return field.children
}

const covers = (field, byte, column) => {
  const position = byte * 8 + (field.flags & LSB ? 7 - column : column)
  return position >= field.from && position < field.to
}

// A pointer's target lies outside its parent, so each field also knows the span of all that is below it.
const spanOf = (row) => (row.span ??= (Array.isArray(row[6]) ? row[6] : [])
  .filter((child) => !(child[4] & IN_TUNNEL)).map(spanOf)
  .reduce(([from, to], [a, b]) => [Math.min(from, a), Math.max(to, b)], [row[2], row[2] + row[3]]))
const reaches = (field, byte) => Array.isArray(field.rows) &&
  field.rows.some((row) => !(row[4] & IN_TUNNEL) && spanOf(row)[0] < byte * 8 + 8 && spanOf(row)[1] > byte * 8)
const fieldAt = (field, byte, column) => {
  if (reaches(field, byte)) {
    for (const child of childrenOf(field).toReversed()) {
      const found = child.flags & IN_TUNNEL ? undefined : fieldAt(child, byte, column)
      if (found) return found
    }
  }
  return !field.isGroup && covers(field, byte, column) ? field : undefined
}

const draw = (field, container) => {
  const element = (field.element = add(container, "div", field.flags & FAILED ? "field failed" : "field"))
  Object.assign(element, { field, tabIndex: 0, role: "treeitem" })
  add(element, "span", "name", field.parent ? nameOf(field) : "root")
  add(element, "span", "codec", " " + field.codec + " ")
  add(element, "span", "value", field.value)
  if (Array.isArray(field.rows)) element.ariaExpanded = "false"
}
const setOpen = (field, open) => {
  if (!Array.isArray(field.rows)) return
  if (!field.list) {
    field.list = Object.assign(document.createElement("div"), { className: "children", role: "group" })
    field.element.after(field.list)
    for (const child of childrenOf(field)) draw(child, field.list)
  }
  field.list.hidden = !open
  field.element.ariaExpanded = String(open)
}
const openTo = (field) => {
  if (!field.parent) return
  openTo(field.parent)
  setOpen(field.parent, true)
}

const [hex, rowsElement] = [byId("hex"), byId("rows")]
const rowCount = Math.ceil(byteCount / ROW_BYTES)
const rowsInView = () => Math.max(Math.floor(hex.clientHeight / ROW_HEIGHT), 1)
const lastTop = () => Math.max(rowCount - rowsInView(), 0)
const scrollRange = () => Math.max(hex.scrollHeight - hex.clientHeight, 1)
let [top_, cells, lit, litElement, failure] = [0, []]
// Browsers limit an element's height, so the scroll position is taken as a fraction.
byId("space").style.height = Math.min(rowCount * ROW_HEIGHT, 2e7) + "px"

const paint = () => {
  for (const cell of cells) {
    const columns = cell.column === undefined ? [0, 1, 2, 3, 4, 5, 6, 7] : [cell.column]
    const count = (field) => (field ? columns.filter((column) => covers(field, cell.byte, column)).length : 0)
    cell.classList.toggle("lit", count(lit) === columns.length)
    cell.classList.toggle("part", count(lit) > 0 && count(lit) < columns.length)
    cell.classList.toggle("bad", count(failure) > 0)
  }
}
const drawBytes = () => {
  top_ = Math.round((hex.scrollTop / scrollRange()) * lastTop())
  rowsElement.replaceChildren()
  cells = []
  for (let row = top_; row < Math.min(top_ + rowsInView(), rowCount); row++) {
    const line = add(rowsElement, "div", "")
    const cell = (className, text, byte, column) => cells.push(Object.assign(add(line, "span", className, text), { byte, column }))
    const each = (width, body) => {
      for (let byte = row * ROW_BYTES; byte < (row + 1) * ROW_BYTES; byte++) {
        if (byte < byteCount) body(byte, byteAt(byte))
        else line.append(" ".repeat(width))
        if (width > 1) line.append(" ")
      }
      line.append(" ")
    }
    add(line, "span", "offset", String(row * ROW_BYTES).padStart(8) + "  ")
    each(2, (byte, value) => cell("byte", value.toString(16).padStart(2, "0"), byte))
    each(8, (byte, value) => [...value.toString(2).padStart(8, "0")].forEach((bit, column) => cell("bit", bit, byte, column)))
    each(1, (byte, value) => cell("text", value >= 32 && value < 127 ? String.fromCharCode(value) : "·", byte))
  }
  paint()
}
const scrollToBit = (position) => {
  const row = Math.floor(position / 8 / ROW_BYTES)
  if (row >= top_ && row < top_ + rowsInView()) return
  hex.scrollTop = (Math.max(row - 2, 0) / Math.max(lastTop(), 1)) * scrollRange()
  drawBytes()
}

const pathOf = (field) => (!field.parent ? "" : pathOf(field.parent) + (field.isGroup ? "" : (/^\[/.test(nameOf(field)) ? "" : ".") + nameOf(field)))
const light = (field) => {
  lit = field
  litElement?.classList.remove("lit")
  let shown = field
  while (shown && !shown.element?.offsetParent) shown = shown.parent
  litElement = shown?.element
  litElement?.classList.add("lit")
  paint()
  if (!field) return
  const place = "byte " + Math.floor(field.offset / 8) + ", bit " + (field.offset % 8) + (field.flags & IN_TUNNEL ? " of the tunnel" : "")
  byId("status").textContent = [pathOf(field).replace(/^\./, ""), field.codec, place, field.length + " bits", field.value].filter(Boolean).join("  ·  ")
}

// The items of a folded run that are all one size can still be told apart.
const fieldUnder = ({ byte, column }) => {
  const field = byte === undefined ? undefined : [column ?? 0, column ?? 7].map((at) => fieldAt(root, byte, at)).find(Boolean)
  if (!(field?.rows > 0)) return field
  const length = field.length / field.rows
  const k = Math.max(Math.floor((byte * 8 + (field.flags & LSB ? 7 - (column ?? 7) : (column ?? 0)) - field.offset) / length), 0)
  const from = field.offset + k * length
  return { ...field, name: parseInt(field.name.slice(1)) + k, offset: from, length, from, to: from + length, value: "", whole: field }
}
const reveal = (field) => {
  if (!field) return
  const own = field.whole ?? field
  openTo(own)
  own.element.scrollIntoView({ block: "nearest" })
  light({ ...field, element: own.element })
}

const root = toField(tree)
const fieldOf = (event) => event.target.closest(".field")?.field
const toggle = (field) => field && setOpen(field, field.element.ariaExpanded === "false")
byId("tree").onmouseover = byId("tree").onkeyup = (event) => {
  if (fieldOf(event)) scrollToBit(fieldOf(event).from)
  light(fieldOf(event))
}
byId("tree").onclick = (event) => toggle(fieldOf(event))
byId("tree").onkeydown = (event) => event.key === "Enter" && toggle(fieldOf(event))
rowsElement.onmouseover = ({ target }) => {
  light(fieldUnder(target))
  litElement?.scrollIntoView({ block: "nearest" })
}
rowsElement.onclick = ({ target }) => reveal(fieldUnder(target))
hex.onscroll = window.onresize = drawBytes

document.title = title
byId("title").textContent = title + " · " + byteCount + " bytes"
byId("error").hidden = !error
byId("error").textContent = error?.message
draw(root, byId("tree"))
let budget = 60
for (let level = [root]; level.length > 0; ) {
  level = level.filter((field) => field === root || (childrenOf(field).length <= budget && (budget -= childrenOf(field).length) >= 0))
  for (const field of level) setOpen(field, true)
  level = level.flatMap(childrenOf)
}
drawBytes()
if (error) {
  let last = root
  while (childrenOf(last).at(-1)?.flags & FAILED) last = childrenOf(last).at(-1)
  const own = last.flags & FAILED && last.from === error.bitOffset && last.to > last.from
  failure = own ? last : { flags: 0, from: error.bitOffset, to: error.bitOffset + 8 }
  byId("error").onclick = () => {
    if (last !== root) reveal(last)
    scrollToBit(error.bitOffset)
    paint()
  }
  byId("error").onclick()
}
`
