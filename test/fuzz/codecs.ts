// Random codecs of every node kind, each with valid values and a model of its bits.
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { crc32 } from "node:zlib"
import { integerLeaf, leaves } from "./leaves.js"
import { binary, leb128, Model } from "./Model.js"

const spec = (codec, value, model) => ({ codec, value, model })
const each = (m, item, values) => values.forEach((value) => item.model(m, value))

const record = (members, tuple = false) => {
  const keys = members.map((_, k) => `f${k}`)
  const shown = keys.filter((_, k) => !members[k].codec.isVoid)
  const codecs = members.map(({ codec }) => codec)
  const memberOf = (key) => members[keys.indexOf(key)]
  return spec(
    tuple ? Codec.sequence(codecs) : Codec.struct(Object.fromEntries(keys.map((key, k) => [key, codecs[k]]))),
    () =>
      tuple
        ? shown.map((key) => memberOf(key).value())
        : Object.fromEntries(shown.map((key) => [key, memberOf(key).value()])),
    (m, v) => keys.forEach((key) => memberOf(key).model(m, v[tuple ? shown.indexOf(key) : key]))
  )
}

const combinators = (random, depth) => {
  const child = () => randomCodec(random, depth - 1)
  const struct = () => record(random.list(random.int(0, 3), child))
  // A member that is never void and never empty.
  const solid = () => record([leaves(random).bool(), child()])
  const count = () => random.pick([0, 1, 2, 3, depth === 1 ? random.int(4, 40) : 2])
  const prefix = () =>
    random.pick([
      spec(Codec.varint, undefined, (m, n) => m.bytes(leb128(n))),
      spec(Codec.gamma, undefined, (m, n) => m.code(binary(n + 1, 2 * (n + 1).toString(2).length - 1))),
      spec(Codec.uint(24), undefined, (m, n) => m.uint(n, 24)),
      spec(Codec.uint(21), undefined, (m, n) => m.uint(n, 21))
    ])
  const prefixed = (inner, encode = (bytes) => bytes) => {
    const [length, adjust] = [prefix(), random.pick([0, 0, 2])]
    return spec(Codec.lengthPrefixed(length.codec, inner.codec, { adjust }), inner.value, (m, v) => {
      const bytes = encode(Model.region(m.lsb, (region) => inner.model(region, v)))
      length.model(m, bytes.length + adjust)
      m.bytes(bytes)
    })
  }
  const trailing = (inner) =>
    spec(
      Codec.checksummed(inner.codec, { sum: Codec.uint(32), algorithm: Codec.crc32, name: "crc" }),
      inner.value,
      (m, v) => {
        const start = m.bits.length
        inner.model(m, v)
        m.align(8, 0, start)
        m.uint(crc32(m.toBytes(start)), 32)
      }
    )
  const counted = (item, length) =>
    spec(
      Codec.array(item.codec, length),
      () => random.list(length, item.value),
      (m, v) => each(m, item, v)
    )
  // A pointer's target could not follow a field that takes the rest of its region.
  const enclosed = (inner = child()) => (inner.codec.mayDefer ? prefixed(inner) : inner)
  const restBytes = spec(
    Codec.bytes(),
    () => random.bytes(count()),
    (m, v) => m.bytes(v)
  )
  const inOrder = (lsb, inner) =>
    spec((lsb ? Codec.lsbFirst : Codec.msbFirst)(inner.codec), inner.value, (m, v) => {
      if (m.lsb === lsb) return inner.model(m, v)
      m.align()
      m.lsb = lsb
      inner.model(m, v)
      m.align()
      m.lsb = !lsb
    })
  return {
    struct,
    wideStruct: () =>
      record(random.list(random.int(4, 14), () => (random.int(0, 3) ? integerLeaf(random) : randomCodec(random, 0)))),
    sequence: () => record(random.list(random.int(0, 4), child), true),
    constantCount: () => counted(child(), count()),
    storedCount: () => {
      const [item, length] = [child(), prefix()]
      return spec(
        Codec.array(item.codec, length.codec),
        () => random.list(count(), item.value),
        (m, v) => (length.model(m, v.length), each(m, item, v))
      )
    },
    typedArray: () => {
      const width = random.int(1, 16)
      const value = () => Uint16Array.from(random.list(count(), () => Number(random.big(width))))
      const item = random.bool()
        ? spec(Codec.uint(width), 0, (m, v) => m.uint(v, width))
        : spec(Codec.varint, 0, (m, v) => m.bytes(leb128(v)))
      return spec(
        Codec.typedArray(Uint16Array, item.codec, Codec.uint(7)),
        value,
        (m, v) => (m.uint(v.length, 7), each(m, item, v))
      )
    },
    restArray: () => {
      // Zeros never decode as these items, or are too few to.
      const item = random.pick([
        leaves(random).gamma(),
        record([leaves(random).constant(), enclosed()]),
        counted(integerLeaf(random), 8)
      ])
      return prefixed(
        spec(
          Codec.array(item.codec),
          () => random.list(count(), item.value),
          (m, v) => each(m, item, v)
        )
      )
    },
    restOfNarrowItems: () => {
      const width = random.int(1, 11)
      return prefixed(
        spec(
          Codec.array(Codec.uint(width)),
          () => random.list(8 * random.int(0, 3), () => Number(random.big(width))),
          (m, v) => v.forEach((n) => m.uint(n, width))
        )
      )
    },
    restBytes: () =>
      prefixed(
        random.pick([
          restBytes,
          trailing(restBytes),
          record([enclosed(), restBytes]),
          record([leaves(random).bool(), trailing(restBytes)])
        ])
      ),
    trimmed: () => {
      const [codec, convert] = random.pick([
        [Codec.bigEndianTrimmed, Number],
        [Codec.bigEndianTrimmedBigInt, BigInt]
      ])
      return prefixed(
        spec(
          codec,
          () => convert(random.big(53)),
          (m, v) => m.uint(v, v == 0 ? 0 : Math.ceil(v.toString(16).length / 2) * 8, "big")
        )
      )
    },
    lengthPrefixed: () => prefixed(child()),
    sized: () => {
      const bytes = random.int(1, 6)
      return spec(
        Codec.sized(bytes, Codec.uint(bytes * 8 - 3)),
        () => random.int(0, 31),
        (m, v) => (m.uint(v, bytes * 8 - 3), m.code("000"))
      )
    },
    tunnel: () => {
      const inner = child()
      const flip = (bytes) => bytes.map((byte) => ~byte).toReversed()
      return prefixed({ ...inner, codec: Codec.tunnel(inner.codec, { decode: flip, encode: flip }) }, flip)
    },
    upTo: () => {
      const codec = Codec.struct({
        text: Codec.upTo({ lookahead: 2, isMarker: (next) => next === 0x0d0a }, Codec.string()),
        end: Codec.magic("\r\n")
      })
      return spec(
        codec,
        () => ({ text: random.pick(["", "a\rb", "\n".repeat(20)]) }),
        (m, { text }) => m.bytes(Buffer.from(`${text}\r\n`))
      )
    },
    indexed: () => {
      const [length, signed] = [count(), random.bool()]
      const codec = Codec.array(
        (index) => (signed ? Codec.int : Codec.uint)(Codec.compute([index], (k) => k + 1)),
        length
      )
      const value = () =>
        random.list(length, (k) => Number(signed ? BigInt.asIntN(k + 1, random.big(k + 1)) : random.big(k + 1)))
      return spec(codec, value, (m, v) => v.forEach((n, k) => m.uint(n, k + 1)))
    },
    arrayUntil: () => {
      const item = solid()
      const value = () => random.list(count() + 1, item.value).map((v, k, all) => ({ ...v, f0: k === all.length - 1 }))
      return spec(
        Codec.arrayUntil(item.codec, ({ f0 }) => f0),
        value,
        (m, v) => each(m, item, v)
      )
    },
    typedUntil: () => {
      const codec = Codec.arrayUntil(Codec.varint, (n) => n === 0, { into: Uint16Array })
      const value = () => Uint16Array.of(...random.list(random.pick([0, 3, 200]), () => random.int(1, 65535)), 0)
      return spec(codec, value, (m, v) => v.forEach((n) => m.bytes(leb128(n))))
    },
    loop: () => {
      const inner = solid()
      const item = (left) => Codec.struct({ inner: inner.codec, step: Codec.rice(left) })
      const codec = Codec.loop({
        initial: 5,
        item,
        next: (left, { step }) => left - 1 - step,
        done: (left) => left <= 0
      })
      const value = () => random.pick([[9], [0, 1, 1], [2, 0, 0]]).map((step) => ({ inner: inner.value(), step }))
      return spec(codec, value, (m, v) =>
        v.reduce(
          (left, { inner: one, step }) => (inner.model(m, one), m.code(`1${binary(step, left)}`), left - 1 - step),
          5
        )
      )
    },
    loopToEnd: () => {
      const codec = Codec.loop({ initial: 8, item: (width) => Codec.uint(width), next: (width) => width + 1 })
      return prefixed(
        spec(
          codec,
          () => random.list(count(), () => random.int(0, 255)),
          (m, v) => v.forEach((n, k) => m.uint(n, 8 + k))
        )
      )
    },
    terminated: () => {
      const codec = Codec.terminated(Codec.uint(5), random.bool() ? 31 : Codec.constant(Codec.uint(5), 31))
      return spec(
        codec,
        () => random.list(count(), () => random.int(0, 30)),
        (m, v) => [...v, 31].forEach((n) => m.uint(n, 5))
      )
    },
    optional: () => {
      const inner = child()
      const value = () => (random.bool() ? Option.some(inner.value()) : Option.none())
      return spec(
        Codec.optional(inner.codec, Codec.bool),
        value,
        (m, v) => (m.bit(Option.isSome(v)), Option.isSome(v) && inner.model(m, v.value))
      )
    },
    union: () => {
      const cases = random.list(random.int(1, 3), () => random.pick([struct, struct, () => prefixed(struct())])())
      const fallback = random.bool() ? struct() : undefined
      const codec = Codec.union(
        Codec.uint(3),
        Object.fromEntries(cases.map(({ codec: c }, k) => [`C${k}`, [k * 2, c]])),
        { fallback: fallback?.codec }
      )
      const value = (k = random.int(0, cases.length - (fallback ? 0 : 1))) =>
        k < cases.length ? { _tag: `C${k}`, ...cases[k].value() } : { _tag: "Unknown", tag: 7, ...fallback.value() }
      return spec(
        codec,
        value,
        (m, v) => (m.uint(v.tag ?? v._tag[1] * 2, 3), (cases[v._tag[1]] ?? fallback).model(m, v))
      )
    },
    derivedCount: () => {
      const [item, between, length, offset] = [child(), solid(), prefix(), random.pick([0, 3])]
      const codec = Codec.struct({
        n: Codec.derived(length.codec),
        has: Codec.derived(Codec.bool),
        between: between.codec
      }).pipe(
        Codec.extend(({ n, has }) => ({
          items: Codec.array(item.codec, offset ? Codec.compute([n], (stored) => stored - offset) : n),
          extra: Codec.optional(Codec.uint(3), has)
        }))
      )
      const value = () => ({
        between: between.value(),
        items: random.list(count(), item.value),
        extra: random.pick([Option.none(), Option.some(5)])
      })
      return spec(codec, value, (m, v) => {
        length.model(m, v.items.length + offset)
        m.bit(Option.isSome(v.extra))
        between.model(m, v.between)
        each(m, item, v.items)
        if (Option.isSome(v.extra)) m.uint(v.extra.value, 3)
      })
    },
    derivedSize: () => {
      const [inner, length] = [solid(), prefix()]
      const codec = Codec.extend(Codec.struct({ n: Codec.derived(length.codec), flag: Codec.bool }), ({ n }) => ({
        body: Codec.sized(n, inner.codec)
      }))
      return spec(
        codec,
        () => ({ flag: random.bool(), body: inner.value() }),
        (m, v) => {
          const bytes = Model.region(m.lsb, (region) => inner.model(region, v.body))
          length.model(m, bytes.length)
          m.bit(v.flag)
          m.bytes(bytes)
        }
      )
    },
    dependent: () => {
      const [a, b, c] = [solid(), solid(), solid()]
      const codec = Codec.struct({ kind: Codec.uint(2) }).pipe(
        Codec.extend(({ kind }) => ({
          rule: Codec.ensure(
            Codec.compute([kind], (k) => k < 3),
            "kind 3 is reserved"
          ),
          echo: Codec.constant(
            Codec.uint(3),
            Codec.compute([kind], (k) => 7 - k)
          ),
          maybe: Codec.when(
            Codec.compute([kind], (k) => k === 1),
            a.codec,
            null
          ),
          chosen: Codec.dynamic(kind, (k) => (k === 0 ? b.codec : c.codec)),
          symbol: Codec.vlc(
            Codec.compute([kind], (k) => [
              [5, k + 1],
              [9, 1]
            ])
          )
        }))
      )
      const value = (kind = random.int(0, 2)) => ({
        kind,
        maybe: kind === 1 ? a.value() : null,
        chosen: (kind === 0 ? b : c).value(),
        symbol: random.pick([5, 9])
      })
      return spec(codec, value, (m, v) => {
        m.uint(v.kind, 2)
        m.uint(7 - v.kind, 3)
        if (v.kind === 1) a.model(m, v.maybe)
        ;(v.kind === 0 ? b : c).model(m, v.chosen)
        m.code(v.kind === 0 ? (v.symbol === 5 ? "0" : "1") : v.symbol === 9 ? "0" : "1".padEnd(v.kind + 1, "0"))
      })
    },
    transform: () => {
      const inner = child()
      const codec = random.bool()
        ? Codec.transform(inner.codec, { decode: (v) => [v], encode: (v) => v?.[0] })
        : Codec.transformOrFail(inner.codec, {
            decode: (v) => Result.succeed([v]),
            encode: (v) => (Array.isArray(v) ? Result.succeed(v[0]) : Result.fail("no box"))
          })
      return spec(
        codec,
        () => [inner.value()],
        (m, v) => inner.model(m, v[0])
      )
    },
    refine: () => {
      const even = (n) => (n % 2 === 0 ? Result.succeed(n) : Result.fail("odd"))
      const codec = random.pick([
        Codec.refine(Codec.uint(5), (n) => n % 2 === 0, "odd"),
        Codec.transformOrFail(Codec.uint(5), { decode: even, encode: Result.succeed })
      ])
      return spec(
        Codec.annotate(codec, { title: "even" }),
        () => 2 * random.int(0, 15),
        (m, v) => m.uint(v, 5)
      )
    },
    suspend: () => {
      const label = solid()
      const Tree = Codec.struct({ n: Codec.derived(Codec.uint(2)) }).pipe(
        Codec.extend(({ n }) => ({
          children: Codec.array(
            Codec.suspend(() => Tree),
            n
          ),
          label: label.codec,
          again: Codec.bytes(n)
        }))
      )
      const tree = (levels, n = levels && random.int(0, 2)) => ({
        children: random.list(n, () => tree(levels - 1)),
        label: label.value(),
        again: random.bytes(n)
      })
      const model = (m, v) => (
        m.uint(v.children.length, 2),
        v.children.forEach((one) => model(m, one)),
        label.model(m, v.label),
        m.bytes(v.again)
      )
      return spec(Tree, () => tree(2), model)
    },
    lsbFirst: () => inOrder(true, child()),
    msbFirst: () => inOrder(false, child()),
    checksummed: () => (random.bool() ? trailing(prefixed(child())) : trailing(integerLeaf(random))),
    sumInside: () => {
      const [before, after] = [integerLeaf(random), prefixed(solid())]
      const codec = Codec.checksummed((sum) => Codec.struct({ before: before.codec, sum, after: after.codec }), {
        sum: Codec.uint(32),
        algorithm: Codec.crc32
      })
      return spec(
        codec,
        () => ({ before: before.value(), after: after.value() }),
        (m, v) => {
          const start = m.bits.length
          before.model(m, v.before)
          const position = m.bits.length
          m.uint(0, 32)
          after.model(m, v.after)
          m.align(8, 0, start)
          const sum = crc32(m.toBytes(start))
          m.patch(position, m.lsb, (field) => field.uint(sum, 32))
        }
      )
    },
    pointer: () => {
      const target = random.pick([prefixed(child()), integerLeaf(random)])
      const codec = random.bool()
        ? Codec.struct({ target: Codec.pointer(Codec.uint(24), target.codec) })
        : Codec.extend(Codec.struct({ at: Codec.derived(Codec.uint(24)) }), ({ at }) => ({
            target: Codec.pointer(at, target.codec)
          }))
      return spec(
        codec,
        () => (target.codec.isVoid ? {} : { target: target.value() }),
        (m, v) => {
          const [position, lsb] = [m.bits.length, m.lsb]
          m.uint(0, 24)
          m.targets.push(() => {
            m.patch(position, lsb, (field) => field.uint(m.bits.length / 8, 24))
            const outer = m.lsb
            m.lsb = lsb
            target.model(m, v.target)
            m.lsb = outer
          })
        }
      )
    },
    peek: () => {
      const codec = Codec.struct({ odd: Codec.peek(Codec.uint(6), (n) => n % 2 === 1), n: Codec.uint(6) })
      return spec(
        codec,
        (n = random.int(0, 63)) => ({ odd: n % 2 === 1, n }),
        (m, v) => m.uint(v.n, 6)
      )
    }
  }
}

/** The kinds that `randomCodec` has built so far. */
export const kindsBuilt = new Set()

export const allKinds = (random) => [...Object.keys(leaves(random)), ...Object.keys(combinators(random, 1))]

export const randomCodec = (random, depth) => {
  const [kind, make] = random.pick(
    Object.entries(depth <= 0 || random.int(0, 5) === 0 ? leaves(random) : combinators(random, depth))
  )
  kindsBuilt.add(kind)
  const made = make()
  // A maker's parameters are its own business.
  return { ...made, value: () => made.value() }
}
