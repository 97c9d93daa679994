import { Instance } from "../Instance.js"
import { originals } from "../processed.js"
import type { Members } from "../scope.js"
import { attach, unreadOf } from "../unread/Unread.js"

/** A copy of a value, which `fit` may change. Instances are copied when they are read. */
export class Draft {
  readonly value: unknown
  /** The decoded instance that each part of the copy lies in. */
  private readonly holders = new WeakMap<object, Instance | undefined>()

  constructor(original: unknown) {
    this.value = this.copy(original, undefined)
  }

  set(holder: Members, key: string, value: unknown): void {
    holder[key] = value
    for (let one = this.holders.get(holder); one !== undefined; one = this.holders.get(one)) one.see()
  }

  private copy(value: unknown, holder: Instance | undefined): unknown {
    if (typeof value !== "object" || value === null) return value
    const copy = this.copyObject(value, holder)
    this.holders.set(copy, holder)
    if (originals.has(value)) originals.set(copy, originals.get(value)!)
    return copy
  }

  private copyObject(value: object, holder: Instance | undefined): object {
    // Padding is found in its struct by its identity.
    if (value instanceof Uint8Array) return value.subarray()
    if (Array.isArray(value)) return value.map((item) => this.copy(item, holder))
    if (value instanceof Instance) return value.way.kind === "value" ? value : this.copyInstance(value)
    const { get } = value as { get?: unknown }
    let content: readonly [unknown] | undefined
    if (typeof get === "function" && get.length === 0)
      return { get: () => (content ??= [this.copy(get.call(value), holder)])[0] }
    if (![Object.prototype, null].includes(Object.getPrototypeOf(value))) return value
    const copy = Object.fromEntries(Object.entries(value).map(([key, member]) => [key, this.copy(member, holder)]))
    const unread = unreadOf(value)
    if (unread !== undefined) attach(copy, unread, true)
    return copy
  }

  private copyInstance(original: Instance): Instance {
    const copy = new Instance(original.scope, {
      kind: "read",
      work: (_, self) => {
        const value = original.get()
        self.source = original.source
        return this.copy(value, self)
      }
    })
    if (original.isSeen) copy.see()
    return copy
  }
}
