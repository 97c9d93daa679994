/** In this order, neighbours are far apart on the colour wheel. None is the yellow of what is lit. */
const hues = [215, 130, 335, 180, 20, 270, 85]

export const pageStyle: string = `
:root { ${hues.map((hue, k) => `--c${k}: hsl(${hue} 80% 55% / 0.27)`).join("; ")}; --unclaimed: #8883 }
:root { color-scheme: light dark; --dim: #6b7280; --line: #8884; --lit: #fcd34d; --bad: #dc2626; --value: #0369a1 }
@media (prefers-color-scheme: dark) { :root { --dim: #9ca3af; --bad: #f87171; --value: #7dd3fc } }
* { box-sizing: border-box }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; font: 12px/18px ui-monospace, Menlo, Consolas, monospace }
header, footer { padding: 6px 12px; border: solid var(--line); border-width: 0 0 1px; overflow: hidden; text-overflow: ellipsis }
footer { border-width: 1px 0 0; white-space: nowrap; flex: none }
header { display: flex; flex-wrap: wrap; flex: none; align-items: baseline; gap: 2px 24px }
h1 { font: inherit; font-weight: bold; margin: 0 auto 0 0 }
#find { font: inherit; width: 30ch; padding: 0 4px; border: 1px solid var(--line); border-radius: 3px }
#found { display: inline-block; min-width: 14ch }
.watching { font-weight: normal }
.stale main { opacity: 0.45 }
#error { width: 100%; max-height: 40vh; overflow: auto; white-space: pre-wrap; user-select: text; font: inherit; color: var(--bad); background: none; border: 0; padding: 0; cursor: pointer; text-align: left }
main { flex: 1; display: flex; min-height: 0 }
#tree { flex: 1; min-width: max(260px, 30%); overflow: auto; padding: 0 8px; border-right: 1px solid var(--line) }
#hex { flex: 0 1 auto; overflow: auto; padding: 0 12px }
#rows { position: sticky; top: 0; white-space: pre; cursor: default }
.field { white-space: pre; cursor: pointer }
.field::before { content: "  " }
.field[aria-expanded="false"]::before { content: "▸ " }
.field[aria-expanded="true"]::before { content: "▾ " }
.children { margin-left: 6px; padding-left: 8px; border-left: 1px solid var(--line) }
.field:focus-visible { outline: 1px solid var(--value); outline-offset: -1px }
.swatch { display: inline-block; width: 9px; height: 9px; margin-right: 5px; filter: saturate(2) }
.link { color: var(--value); text-decoration: underline }
.codec, .offset, .unclaimed, .watching, #found, #keys { color: var(--dim) }
.byte, .bit, .text { background: var(--paint) }
.unclaimed { background: repeating-linear-gradient(135deg, var(--unclaimed) 0 2px, transparent 0 4px) }
.target { box-shadow: inset 0 -3px var(--lit) }
.value { color: var(--value) }
.failed, .failed span, .bad { color: var(--bad); font-weight: bold }
.bad { text-decoration: underline }
.lit, .field.lit :not(.swatch) { background: var(--lit); color: #111 }
.part { background: color-mix(in srgb, var(--lit) 40%, transparent) }
`
