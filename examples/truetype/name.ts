// The naming table, in version 0. Equal strings are stored once.
import * as Codec from "effect-bitcodec"

const { compute, derived, extend, pointer, struct } = Codec

const u16 = Codec.uint(16)

const MACINTOSH = 1

const nameRecord = (storage: Codec.Ref<number>) =>
  struct({ platform: u16, encoding: u16, language: u16, id: u16, length: derived(u16), offset: derived(u16) }).pipe(
    extend(({ platform, length, offset }) => {
      // Latin-1 keeps every byte of the Macintosh encodings.
      const text = Codec.dynamic(platform, (id) =>
        Codec.string(length, { encoding: id === MACINTOSH ? "latin1" : "utf-16be" })
      )
      return { text: pointer(offset, text, { from: storage, share: true }) }
    })
  )

export const Name = struct({
  start: Codec.position,
  version: Codec.constant(u16, 0),
  count: derived(u16),
  storageOffset: derived(u16)
}).pipe(
  extend(({ start, count, storageOffset }) => ({
    // The first target, which is empty, marks where the strings begin.
    storage: pointer(storageOffset, Codec.padding(0)),
    records: Codec.array(nameRecord(compute([start, storageOffset], (table, offset) => table + offset)), count)
  }))
)
