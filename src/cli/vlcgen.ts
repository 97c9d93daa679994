#!/usr/bin/env node
import { main } from "./main.js"

await main("vlcgen", ["vlcgen", ...process.argv.slice(2)])
