// A callback may return one object again and again, and change it in between. So to be the same object is not enough.

/** Each member is in no more outlines than this, so a recursion stays linear. */
const LEVELS = 4

/** What some values hold near their top. */
export type Outline = ReadonlyArray<unknown>

const hashOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView, most: number): number => {
  const bytes = byteLength === 0 ? [] : new Uint8Array(buffer, byteOffset, Math.min(byteLength, most))
  let hash = byteLength
  for (let k = 0; k < bytes.length; k++) hash = Math.imul(hash ^ bytes[k], 0x01000193)
  return hash
}

const membersOf = (value: object, most: number): ReadonlyArray<unknown> => {
  if (Array.isArray(value)) return value
  if (ArrayBuffer.isView(value)) return [hashOf(value, most)]
  if (value instanceof Date) return [value.getTime()]
  if (value instanceof Map) return [...value.keys(), ...value.values()]
  return value instanceof Set ? [...value] : Object.values(value)
}

/** It has about `most` members, the nearest ones, and looks at as many bytes of each typed array. */
export const outlineOf = (values: ReadonlyArray<unknown>, most: number): Outline => {
  const outline = [...values]
  for (let level = 0, next = 0; level < LEVELS; level++) {
    for (const end = outline.length; next < end && outline.length < most; next++) {
      const one = outline[next]
      if (typeof one !== "object" || one === null) continue
      const members = membersOf(one, most)
      outline.push(members.length)
      for (let k = 0; k < members.length && outline.length < most; k++) outline.push(members[k])
    }
  }
  return outline
}

export const sameItems = (a: ReadonlyArray<unknown>, b: ReadonlyArray<unknown>): boolean =>
  a.length === b.length && a.every((item, k) => Object.is(item, b[k]))
