// Keys that a value has and its codec does not, and keys that it leaves out.
import { randomFrom } from "../random.js"

/**
 * For `env.keys`. Its choices are its own, so one seed gives one value with other keys. `changes` counts what it has
 * done.
 */
export const untidyKeys = (seed, rate = 0.3) => ({ random: randomFrom(seed), rate, changes: 0 })

/** `value`, now and then with a key more or less. An extra key may have the name of a field that is `hidden`. */
export const withKeys = (value, { keys, wild, isValid }, hidden = []) => {
  if (keys === undefined) return value
  const { random, rate } = keys
  for (const [key, member] of Object.entries(value)) {
    // Only some codecs of `undefined` let their key be left out.
    if (isValid || random.next() >= (member === undefined ? 0.5 : wild / 4)) continue
    delete value[key]
    keys.changes++
  }
  if (random.next() >= rate) return value
  keys.changes++
  return { ...value, [random.pick(["stray", "stray", ...hidden])]: random.pick(["y", "y", 2, { n: 1 }, undefined]) }
}

/** In an alternative of `oneOf`, `env.keepsKeys` is set, and a value has no reading that would lose a key. */
export const requireKept = (value, kept, env) => {
  // A `_tag` is that of the union around the struct.
  const isLost = (key) => value[key] !== undefined && key !== "_tag" && !kept.includes(key)
  const lost = env.keepsKeys && Object.keys(value).find(isLost)
  if (lost) throw new Error(`oneOf would drop the key ${lost}`)
}

/** What a `transform` gives, and a value in a definition, may have extra keys even in an alternative. */
export const lenient = (env) => ({ ...env, keepsKeys: false })

/** One value of `inner` for each seed, but for the keys. */
export const valueFor = (inner, seed, env) => inner.value({ ...env, random: randomFrom(seed) })
