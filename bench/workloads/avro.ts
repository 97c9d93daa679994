// One Avro record a call: zigzag varints, a name with accents, 30 to 120 ASCII characters, a float64 and a short array.
import avsc from "avsc"
import * as Codec from "effect-bitcodec"
import { asciiText, random, type Workload } from "./workload.js"

const Long = Codec.zigzag(Codec.varint)
const User = Codec.struct({
  id: Long,
  balance: Long,
  name: Codec.string(Long),
  about: Codec.string(Long),
  score: Codec.float(64, { endian: "little" }),
  // An array with items is written as one block, and then an empty one.
  visits: Codec.array(Long, Long),
  lastBlock: Codec.constant(Long, 0)
})

const type = avsc.Type.forSchema({
  type: "record",
  name: "User",
  fields: [
    { name: "id", type: "long" },
    { name: "balance", type: "int" },
    { name: "name", type: "string" },
    { name: "about", type: "string" },
    { name: "score", type: "double" },
    { name: "visits", type: { type: "array", items: "int" } }
  ]
})

const given = ["Zoë", "René", "Søren", "Inês", "Jürgen", "Łucja", "François", "Begoña"]
const family = ["Meier", "Núñez", "Dvořák", "Smith", "Åberg", "Rossi"]

export const avro: Workload<typeof User.Type> = {
  codec: User,
  values: random.list(1024, () => ({
    id: random.int(0, 2 ** 29),
    balance: random.int(-100_000, 100_000),
    name: `${random.pick(given)} ${random.pick(family)}`,
    about: asciiText(30, 120),
    score: random.next(),
    visits: random.list(random.int(1, 6), () => random.int(0, 5000))
  })),
  baseline: "avsc",
  hand: { decode: (bytes) => type.fromBuffer(bytes), encode: (user) => type.toBuffer(user) },
  peers: {}
}
