#!/usr/bin/env node
import { main } from "./main.js"

await main("bitcodec", process.argv.slice(2))
