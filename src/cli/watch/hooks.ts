// Node runs this in the thread that resolves imports.
import type { ResolveHook } from "node:module"
import { fileURLToPath } from "node:url"
import { reportUse } from "./messages.js"

const report = (url: string): void => {
  if (url.startsWith("file:") && !url.includes("/node_modules/")) reportUse(fileURLToPath(url))
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    const found = await next(specifier, context)
    report(found.url)
    return found
  } catch (error) {
    if (/^(\.|\/|file:)/.test(specifier)) report(new URL(specifier, context.parentURL).href)
    throw error
  }
}
