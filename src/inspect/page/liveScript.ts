/** Follows the page's own script where a watcher serves it: it loads each new version, and keeps the reader's place. */
export const liveScript: string = String.raw`
const { version, problem } = JSON.parse(byId("live").textContent)
const watching = add(byId("title"), "span", "watching")
if (problem !== undefined) {
  Object.assign(byId("error"), { hidden: false, textContent: problem, onclick: null })
  document.body.classList.add("stale")
}

const keyOf = (field) => (field.parent ? keyOf(field.parent) + "/" + (field.isGroup ? field.rows[0][0] + "…" : field.name) : "")
const eachDrawn = (field, visit) => {
  visit(field, keyOf(field))
  if (field.list) for (const child of field.children) eachDrawn(child, visit)
}
const place = () => ({ top: byId("tree").scrollTop, left: byId("tree").scrollLeft, row: topRow, selected: keyOf(selected) })

const kept = JSON.parse(sessionStorage.getItem(title))
if (kept) {
  select(root)
  light(undefined)
  eachDrawn(root, (field, key) => {
    if (key in kept.open && kept.open[key] !== isOpen(field)) setOpen(field, kept.open[key])
    if (key === kept.place.selected && field.element.offsetParent) select(field)
  })
  byId("tree").scrollTo(kept.place.left, kept.place.top)
  drawBytes(kept.place.row)
  findBox.value = kept.query
  search()
}
const arrival = place()

// A failure cuts the tree short. What could not be restored is handed on, unless the reader has moved since.
window.onpagehide = () => {
  if (isEmpty) return
  const open = { ...kept?.open }
  eachDrawn(root, (field, key) => Array.isArray(field.rows) && (open[key] = isOpen(field)))
  const wanted = Object.entries(place()).map(([name, now]) => [name, kept && now === arrival[name] ? kept.place[name] : now])
  sessionStorage.setItem(title, JSON.stringify({ open, place: Object.fromEntries(wanted), query: findBox.value }))
}

const askForNews = async () => {
  const answer = await fetch("/", { method: "HEAD" }).catch(() => undefined)
  if (answer?.ok && answer.headers.get("etag") !== version) return location.reload()
  watching.textContent = !answer?.ok ? " · the watch has ended" : answer.headers.get("bitcodec-busy") === "true" ? " · working…" : " · watching"
  setTimeout(askForNews, answer?.ok ? 200 : 2000)
}
askForNews()
`
