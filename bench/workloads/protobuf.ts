// 200 Protocol Buffers messages behind varint lengths, each with a string and a nested message.
import * as Codec from "effect-bitcodec"
import protobufjs from "protobufjs"
import { asciiText, random, type Workload } from "./workload.js"

const [VARINT, LENGTH, FIXED32] = [0, 2, 5]
const key = (field: number, wireType: number): Codec.Codec<void> => Codec.constant(Codec.uint(8), field * 8 + wireType)

// Every field is present and in order, as protobufjs writes these values. Its decoder takes them in any order too.
const Place = Codec.struct({
  xKey: key(1, VARINT),
  x: Codec.zigzag(Codec.varint),
  yKey: key(2, VARINT),
  y: Codec.zigzag(Codec.varint),
  heightKey: key(3, FIXED32),
  height: Codec.float(32, { endian: "little" })
})
const Item = Codec.struct({
  idKey: key(1, VARINT),
  id: Codec.varint,
  nameKey: key(2, LENGTH),
  name: Codec.string(Codec.varint),
  placeKey: key(3, LENGTH),
  place: Codec.lengthPrefixed(Codec.varint, Place)
})

const type = protobufjs
  .parse(
    `syntax = "proto3";
    message Place { sint32 x = 1; sint32 y = 2; float height = 3; }
    message Item { uint32 id = 1; string name = 2; Place place = 3; }`
  )
  .root.lookupType("Item")

const COUNT = 200
const coordinate = (): number => random.int(1, 50_000) * random.pick([1, -1])

export const protobuf: Workload<Array<typeof Item.Type>> = {
  codec: Codec.array(Codec.lengthPrefixed(Codec.varint, Item)),
  values: random.list(32, () =>
    random.list(COUNT, () => ({
      id: random.int(1, 2 ** 24),
      // One message in 20 needs a second byte for its length.
      name: random.int(0, 19) === 0 ? asciiText(110, 160) : asciiText(4, 24),
      place: { x: coordinate(), y: coordinate(), height: random.int(1, 4000) / 4 }
    }))
  ),
  baseline: "protobufjs",
  hand: {
    decode: (bytes) => {
      const reader = protobufjs.Reader.create(bytes)
      const items = []
      while (reader.pos < reader.len) items.push(type.decode(reader, reader.uint32()))
      return items as never
    },
    encode: (items) => {
      const writer = protobufjs.Writer.create()
      for (let k = 0; k < items.length; k++) type.encode(items[k], writer.fork()).ldelim()
      return writer.finish()
    }
  },
  peers: {}
}
