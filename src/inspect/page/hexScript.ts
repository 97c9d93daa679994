/** The part of the page's script that draws the bytes. A column is a bit's place in its byte, from the left. */
export const hexScript: string = String.raw`
const [ROW_BYTES, ROW_HEIGHT, COLUMNS] = [8, 18, [0, 1, 2, 3, 4, 5, 6, 7]]
const excerpts = JSON.parse(byId("bytes").textContent)
const [hex, rowsElement] = [byId("hex"), byId("rows")]
const rowCount = Math.ceil(byteCount / ROW_BYTES)
const rowsInView = () => Math.max(Math.floor(hex.clientHeight / ROW_HEIGHT), 1)
const lastTop = () => Math.max(rowCount - rowsInView(), 0)
const scrollRange = () => Math.max(hex.scrollHeight - hex.clientHeight, 1)
let [topRow, drawnAt, cells, owners] = [0, 0, [], []]
// Browsers limit an element's height, so the scroll position is taken as a fraction.
const height = Math.min(rowCount * ROW_HEIGHT, 1e7)
byId("space").style.height = height + "px"

// It is NaN for a byte that the page does not hold.
const byteAt = (byte) => {
  const [offset, base64] = excerpts.findLast(([start]) => start <= byte) ?? [0, ""]
  return atob(base64.substr(Math.floor((byte - offset) / 3) * 4, 4)).charCodeAt((byte - offset) % 3)
}

const covers = (field, byte, column) => {
  const position = byte * 8 + (field.flags & LSB ? 7 - column : column)
  return position >= field.from && position < field.to
}

// The innermost field of each bit in view, by byte and column.
const findOwners = (from, to) => {
  const found = []
  const visit = (field) => {
    const [first, last] = spanOf(field.row)
    if (field.flags & IN_TUNNEL || first >= to || last <= from) return
    for (let at = Math.max(field.from, from); at < Math.min(field.to, to) && !field.isGroup; at++)
      found[field.flags & LSB ? (at - from) ^ 7 : at - from] = isEvenRun(field) ? itemAt(field, at) : field
    childrenOf(field).forEach(visit)
  }
  visit(root)
  return found
}
const ownerOf = (byte, column) => owners[(byte - topRow * ROW_BYTES) * 8 + column]
const fieldUnder = ({ byte, column }) => (byte === undefined ? undefined : (ownerOf(byte, column ?? 0) ?? ownerOf(byte, column ?? 7)))

const paint = () => {
  const target = lit && targetOf(lit)
  for (const cell of cells) {
    const columns = cell.column === undefined ? COLUMNS : [cell.column]
    const count = (field) => (field ? columns.filter((column) => covers(field, cell.byte, column)).length : 0)
    cell.classList.toggle("lit", count(lit) === columns.length)
    cell.classList.toggle("part", count(lit) > 0 && count(lit) < columns.length)
    cell.classList.toggle("target", count(target) > 0)
    cell.classList.toggle("bad", count(failure) > 0)
  }
}

const drawCell = (line, className, text, byte, column) => {
  const fields = (column === undefined ? COLUMNS : [column]).map((at) => ownerOf(byte, at))
  const cell = Object.assign(add(line, "span", className, text), { byte, column })
  const stops = fields.map((field, k) => backgroundOf(field) + " 0 " + ((k + 1) * 100) / fields.length + "%")
  cell.style.setProperty("--paint", "linear-gradient(90deg, " + stops.join(", ") + ")")
  cell.classList.toggle("unclaimed", Boolean(fields[0]?.flags & UNCLAIMED))
  cells.push(cell)
}

// In a long file a pixel of the scroll bar is many rows, so a row that is asked for is kept until the bar moves.
const drawBytes = (wanted) => {
  if (wanted !== undefined) {
    topRow = Math.min(Math.max(wanted, 0), lastTop())
    hex.scrollTop = (topRow / Math.max(lastTop(), 1)) * scrollRange()
  } else if (hex.scrollTop !== drawnAt) topRow = Math.round((hex.scrollTop / scrollRange()) * lastTop())
  drawnAt = hex.scrollTop
  const end = Math.min(topRow + rowsInView(), rowCount)
  owners = findOwners(topRow * ROW_BYTES * 8, end * ROW_BYTES * 8)
  rowsElement.replaceChildren()
  cells = []
  for (let row = topRow; row < end; row++) {
    const line = add(rowsElement, "div", "")
    const values = COLUMNS.map((k) => byteAt(row * ROW_BYTES + k))
    const each = (width, body) => {
      values.forEach((value, k) => {
        if (row * ROW_BYTES + k < byteCount) body(row * ROW_BYTES + k, value)
        else line.append(" ".repeat(width))
        if (width > 1) line.append(" ")
      })
      line.append(" ")
    }
    const digits = (value, radix, width) => (Number.isNaN(value) ? "-".repeat(width) : value.toString(radix).padStart(width, "0"))
    add(line, "span", "offset", String(row * ROW_BYTES).padStart(Math.max(String(byteCount).length, 4)) + " ")
    add(line, "span", "offset", "0x" + digits(row * ROW_BYTES, 16, Math.max(byteCount.toString(16).length, 2)) + "  ")
    each(2, (byte, value) => drawCell(line, "byte", digits(value, 16, 2), byte))
    each(8, (byte, value) => [...digits(value, 2, 8)].forEach((bit, column) => drawCell(line, "bit", bit, byte, column)))
    each(1, (byte, value) => drawCell(line, "text", value >= 32 && value < 127 ? String.fromCharCode(value) : "·", byte))
  }
  paint()
}
const scrollToBit = (position) => {
  const row = Math.floor(position / 8 / ROW_BYTES)
  if (row < topRow || row >= topRow + rowsInView()) drawBytes(row - 2)
}
if (height < rowCount * ROW_HEIGHT) {
  const byRows = (event) => {
    if (event.deltaY === 0) return
    event.preventDefault()
    drawBytes(topRow + Math.sign(event.deltaY) * Math.ceil(Math.abs(event.deltaY) / (event.deltaMode ? 1 : ROW_HEIGHT)))
  }
  hex.addEventListener("wheel", byRows, { passive: false })
}
`
