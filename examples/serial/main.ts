// npx tsx examples/serial/main.ts [FILE or DEVICE]
import { createReadStream } from "node:fs"
import { framesOf } from "./index.js"

const port = createReadStream(process.argv[2] ?? new URL("line.ubx", import.meta.url))
const received = framesOf(port, ({ offset, length, error }) =>
  console.error(`skipped ${length} bytes at ${offset}: ${error.message}`)
)
for await (const { message } of received) console.log(message)
