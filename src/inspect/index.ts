export { describe } from "./describe.js"
export { toHtml } from "./html.js"
export { type Field, inspect, type Inspection } from "./inspect.js"
export { toText } from "./text.js"
