/** The part of the page's script that finds a field by its name, the end of its path, or an offset. */
export const findScript: string = String.raw`
const findBox = byId("find")
let [matches, matchIndex] = [[], -1]

// In bits. It is a byte in decimal or hexadecimal, and perhaps a bit after a point.
const offsetIn = (query) => {
  const [, byte, bit = 0] = /^(0x[\da-f]+|\d+)(?:\.([0-7]))?$/.exec(query) ?? []
  return byte && Number(byte) * 8 + Number(bit)
}

// The innermost fields that hold a bit. Those that only look at it come last.
const fieldsAt = (position) => {
  const [owning, looking] = [[], []]
  const visit = (field, list) => {
    const [first, last] = spanOf(field.row)
    if (field.flags & IN_TUNNEL || position < first || position >= last) return
    const count = list.length
    for (const child of childrenOf(field)) visit(child, child.flags & PEEK ? looking : list)
    if (list.length === count && !field.isGroup && position >= field.from && position < field.to) list.push(field)
  }
  visit(root, owning)
  return [...owning.reverse(), ...looking]
}

// A match must reach into the field's own name, or all that lies below a match would be one. Whole names come first.
const fieldsNamed = (query) => {
  const [whole, partial] = [[], []]
  const visit = (field, before) => {
    const own = field === root || field.isGroup ? "" : stepTo(field).toLowerCase()
    const path = before.slice(-query.length) + own
    if (own !== "" && path.slice(-(own.length + query.length - 1)).includes(query))
      (path.endsWith(query) && query.length >= nameOf(field).length ? whole : partial).push(field)
    for (const child of childrenOf(field)) visit(child, path)
  }
  visit(root, "")
  return [...whole, ...partial]
}

const query = () => findBox.value.trim().toLowerCase()
const search = () => {
  const offset = offsetIn(query())
  matches = query() === "" ? [] : offset === undefined ? fieldsNamed(query()) : fieldsAt(offset)
  matchIndex = -1
  const none = offset >= byteCount * 8 ? "beyond the end" : "no field"
  byId("found").textContent = query() === "" ? "" : matches.length === 0 ? none : matches.length + " found"
}
const goToMatch = (step) => {
  const offset = offsetIn(query())
  if (matches.length > 0) {
    matchIndex = (Math.max(matchIndex, step < 0 ? 0 : -1) + step + matches.length) % matches.length
    const field = matches[matchIndex]
    select(field)
    show(offset !== undefined && isEvenRun(field) ? itemAt(field, offset) : field)
    findBox.focus()
    byId("found").textContent = matchIndex + 1 + " of " + matches.length
  }
  if (offset < byteCount * 8) scrollToBit(offset)
}

findBox.oninput = search
findBox.onkeydown = (event) => {
  if (event.key !== "Enter" && event.key !== "Escape") return
  event.preventDefault()
  event.stopPropagation()
  if (event.key === "Enter") goToMatch(event.shiftKey ? -1 : 1)
  else goTo(selected)
}
`
