import { fieldsScript } from "./fieldsScript.js"
import { findScript } from "./findScript.js"
import { hexScript } from "./hexScript.js"
import { treeScript } from "./treeScript.js"

/** The script of the inspector's page. It draws only what is in view, and puts data into the page only as text. */
export const pageScript: string = String.raw`
const byId = (id) => document.getElementById(id)
const add = (parent, tag, className, text = "") => parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }))
const { title, isEmpty, error, byteCount, codecs, tree } = JSON.parse(byId("data").textContent)
let lit, litElement, failure
${fieldsScript}${hexScript}${treeScript}${findScript}
const light = (field) => {
  lit = field
  litElement?.classList.remove("lit")
  let shown = field?.whole ?? field
  while (shown && !shown.element?.offsetParent) shown = shown.parent
  litElement = shown?.element
  litElement?.classList.add("lit")
  paint()
  if (!field) return
  const size = field.length > 64 && field.length % 8 === 0 ? field.length / 8 + " bytes" : field.length + " bits"
  const target = targetOf(field)
  const place = field.flags & HEADING ? [] : [placeOf(field), size, target && "points to " + placeOf(target)]
  byId("status").textContent = [pathOf(field).replace(/^\./, ""), field.codec, ...place, field.value].filter(Boolean).join("  ·  ")
}
const show = (field) => {
  if (field) scrollToBit(field.from)
  light(field)
}

// A move, unlike "mouseover", does not come when the keyboard scrolls the tree under a mouse that lies still.
byId("tree").onmousemove = (event) => fieldOf(event) !== lit && show(fieldOf(event))
byId("tree").onclick = (event) => {
  const field = fieldOf(event)
  if (event.target.matches(".link")) goTo(targetOf(field))
  else if (field) toggle(field)
}
rowsElement.onmousemove = ({ target }) => {
  light(fieldUnder(target))
  litElement?.scrollIntoView({ block: "nearest" })
}
rowsElement.onclick = ({ target }) => {
  const field = fieldUnder(target)
  if (field) select(field.whole ?? field)
  light(field)
}
document.onkeydown = (event) => {
  const action = keys[event.key.length === 1 ? event.key.toLowerCase() : event.key]
  if (event.altKey || event.ctrlKey || event.metaKey || event.target === findBox) return
  if (event.key === "/") {
    findBox.focus()
    findBox.select()
  } else if (action && !event.target.matches("button")) goTo(action(selected) ?? selected)
  else return
  event.preventDefault()
}
hex.onscroll = window.onresize = () => drawBytes()

document.title = title
byId("title").textContent = isEmpty ? title : title + " · " + byteCount + " bytes"
byId("tree").hidden = byId("status").hidden = Boolean(isEmpty)
byId("error").hidden = !error
byId("error").textContent = error?.message
drawTree()
drawBytes()
if (error) {
  let last = root
  for (let next; (next = childrenOf(last).find(({ flags }) => flags & FAILED)); ) last = next
  const own = last.flags & FAILED && last.from === error.bitOffset && last.to > last.from
  failure = own ? last : { flags: 0, from: error.bitOffset, to: error.bitOffset + 8 }
  byId("error").onclick = () => {
    if (last !== root) goTo(last)
    scrollToBit(error.bitOffset)
    paint()
  }
  byId("error").onclick()
}
`
