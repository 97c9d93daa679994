/** The part of the page's script that draws the tree, and moves through it. */
export const treeScript: string = String.raw`
let selected = root
const fieldOf = (event) => event.target.closest(".field")?.field
const isOpen = (field) => field.element.ariaExpanded === "true"

const draw = (field, container) => {
  const element = (field.element = add(container, "div", field.flags & FAILED ? "field failed" : "field"))
  Object.assign(element, { field, tabIndex: field === root ? 0 : -1, role: "treeitem", onfocus: () => setSelected(field) })
  add(element, "span", "swatch").style.background = backgroundOf(field)
  add(element, "span", "name", field.parent ? nameOf(field) : "root")
  add(element, "span", "codec", " " + field.codec + " ")
  if (targetOf(field)) element.append(add(element, "a", "link", "→ " + byteOf(targetOf(field))), " ")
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
const toggle = (field) => setOpen(field, !isOpen(field))
const openTo = (field) => {
  if (!field.parent) return
  openTo(field.parent)
  setOpen(field.parent, true)
}

// Opens level after level, as far as fits on a screen. A peek only repeats what follows it.
const drawTree = () => {
  draw(root, byId("tree"))
  let room = 60
  for (let level = [root]; level.length > 0; ) {
    level = level.filter((field) => field === root || (!(field.flags & PEEK) && childrenOf(field).length <= room && (room -= childrenOf(field).length) >= 0))
    for (const field of level) setOpen(field, true)
    level = level.flatMap(childrenOf)
  }
}

// Only the selected row is a tab stop, so that Tab leaves the tree.
const setSelected = (field) => {
  selected.element.tabIndex = -1
  ;(selected = field).element.tabIndex = 0
}
const select = (field) => {
  openTo(field)
  setSelected(field)
  field.element.focus({ preventScroll: true })
  field.element.scrollIntoView({ block: "nearest" })
}
const goTo = (field) => {
  select(field)
  show(field)
}

const sibling = (field, step) => field.parent?.children[field.parent.children.indexOf(field) + step]
const lastShown = (field) => (isOpen(field) ? lastShown(field.children.at(-1)) : field)
const after = (field) => field && (sibling(field, 1) ?? after(field.parent))

// Each gives the field to go to, if that is another one.
const keys = {
  ArrowDown: (field) => (isOpen(field) ? field.children[0] : after(field)),
  ArrowUp: (field) => (sibling(field, -1) ? lastShown(sibling(field, -1)) : field.parent),
  ArrowRight: (field) => (isOpen(field) ? field.children[0] : setOpen(field, true)),
  ArrowLeft: (field) => (isOpen(field) ? setOpen(field, false) : field.parent),
  Home: () => root,
  End: () => lastShown(root),
  Enter: toggle,
  " ": toggle,
  t: (field) => (field.name === "(target)" ? field.parent : targetOf(field))
}
`
