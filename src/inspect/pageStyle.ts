export const pageStyle: string = `
:root { color-scheme: light dark; --dim: #6b7280; --line: #8884; --lit: #fcd34d; --bad: #dc2626; --value: #0369a1 }
@media (prefers-color-scheme: dark) { :root { --dim: #9ca3af; --bad: #f87171; --value: #7dd3fc } }
* { box-sizing: border-box }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; font: 12px/18px ui-monospace, Menlo, Consolas, monospace }
header, footer { padding: 6px 12px; border: solid var(--line); border-width: 0 0 1px; overflow: hidden; text-overflow: ellipsis }
footer { border-width: 1px 0 0; white-space: nowrap; flex: none }
h1 { font: inherit; font-weight: bold; margin: 0 }
#error { font: inherit; color: var(--bad); background: none; border: 0; padding: 0; cursor: pointer; text-align: left }
main { flex: 1; display: flex; min-height: 0 }
#tree { flex: 1; min-width: 260px; overflow: auto; padding: 0 8px; border-right: 1px solid var(--line) }
#hex { flex: 0 1 auto; overflow: auto; padding: 0 12px }
#rows { position: sticky; top: 0; white-space: pre; cursor: default }
.field { white-space: pre; cursor: pointer }
.field::before { content: "  " }
.field[aria-expanded="false"]::before { content: "▸ " }
.field[aria-expanded="true"]::before { content: "▾ " }
.children { margin-left: 6px; padding-left: 8px; border-left: 1px solid var(--line) }
.codec, .offset, .text { color: var(--dim) }
.value { color: var(--value) }
.failed, .failed span, .bad { color: var(--bad); font-weight: bold }
.bad { text-decoration: underline }
.lit, .field.lit span { background: var(--lit); color: #111 }
.part { background: color-mix(in srgb, var(--lit) 40%, transparent) }
`
