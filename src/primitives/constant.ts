import type { Codec, Ref } from "../Codec.js"
import { putBytes } from "../internal/cursor/writing.js"
import { alikeIn, needsNoRefs } from "../internal/engines/alike.js"
import { requireEncodable } from "../internal/engines/known.js"
import { type Failure, invalid } from "../internal/failure/Failure.js"
import { mistake } from "../internal/failure/mistakes.js"
import { show, toHex } from "../internal/failure/show.js"
import { whenLinked } from "../internal/layout/linkedCells.js"
import { linksOf } from "../internal/layout/linking.js"
import { bytesOrText as bytesOf } from "../internal/parts/bytesOrText.js"
import { emitBranches } from "../internal/parts/control.js"
import { emitStored, storedWriter } from "../internal/parts/stored.js"
import { sameValue } from "../internal/tree/compare.js"
import { exactly } from "../internal/tree/extent.js"
import {
  ALTERS,
  around,
  asItIs,
  define,
  leaf,
  LEAVES,
  MAPS,
  type Node,
  nodeOf,
  PENDS,
  refOf,
  RESHAPES
} from "../internal/tree/Node.js"
import { readBack, tryAlone } from "../internal/tree/readBack.js"
import { isRef, pendingIn } from "../internal/tree/refs.js"
import { expectedValue } from "../internal/tree/showApart.js"
import { isMisfit } from "../internal/tree/Trial.js"

/** Compiled code spells out this many bytes of a signature. */
const IN_LINE = 32

const standsAt = (wanted: Uint8Array, bytes: Uint8Array, start: number): boolean => {
  for (let k = 0; k < wanted.length; k++) if (bytes[start + k] !== wanted[k]) return false
  return true
}

/**
 * Bytes that must be there, such as a file's signature. Text stands for its UTF-8 bytes. The value is void, so it
 * vanishes from a struct or a sequence.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Gif = Codec.struct({ signature: Codec.magic("GIF"), version: Codec.string(3) })
 * Codec.decodeSync(Gif)(new TextEncoder().encode("GIF89a")) // => { version: "89a" }
 * ```
 */
export const magic = (bytesOrText: Uint8Array | ReadonlyArray<number> | string): Codec<void> => {
  const bytes = bytesOf("magic", bytesOrText)
  const width = bytes.length * 8
  const hex = (some: Uint8Array): string => `${toHex(some.subarray(0, 32))}${some.length > 32 ? " …" : ""}`
  return leaf({
    label: `magic(${typeof bytesOrText === "string" ? show(bytesOrText) : hex(bytes)})`,
    extent: exactly(width),
    isVoid: true,
    read: (r) => {
      // A wrong byte is reported even where the input is too short: more of it could not help.
      const start = r.position
      const present = Math.min(bytes.length, Math.floor(r.remaining / 8))
      for (let k = 0; k < present; k++) {
        const byte = r.bits(8)
        if (byte !== bytes[k]) throw invalid(`expected ${hex(bytes)}, but byte ${k} is ${toHex(Uint8Array.of(byte))}`)
      }
      if (present === bytes.length) return undefined
      r.seek(start)
      const failure = r.short(width)
      failure.missing = Math.min(failure.missing, 1)
      throw failure
    },
    write: (w) => putBytes(w, bytes),
    // Anything but a match on a byte boundary is left to `read`, which says what is wrong.
    emitRead: (g, self) => {
      g.flush()
      if (g.phase !== undefined && g.phase !== 0) return g.call(self)
      const same =
        bytes.length > IN_LINE
          ? [g.apply(standsAt, g.constant(bytes), "u", "i")]
          : Array.from(bytes, (byte, k) => `u[i + ${k}] === ${byte}`)
      const tests = [...(g.phase === 0 ? [] : ["b === 0"]), `i + ${bytes.length} <= end`, ...same]
      emitBranches(g, [
        [`if (${tests.join(" && ")})`, () => g.line(`i += ${bytes.length}`)],
        ["else", () => g.call(self)]
      ])
      return "undefined"
    },
    emitWrite: bytes.length > IN_LINE ? undefined : (g) => bytes.forEach((byte) => g.bits(`${byte}`, 8))
  })
}

/** What a constant writes, and what it must read. */
interface Values {
  readonly written: unknown
  readonly wanted: unknown
}

const roundedLate = (inner: Node, given: unknown): Values => {
  const seen = needsNoRefs(inner) ? tryAlone(inner, given) : given
  const value = isMisfit(seen) || sameValue(seen, given) ? given : seen
  return { written: value, wanted: value }
}

/**
 * A field that always holds `value`, which may be a Ref to something worked out from earlier fields. Any other value is an
 * `InvalidValue`. It is void, so it vanishes from a struct or a sequence.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Header = Codec.struct({ version: Codec.constant(Codec.uint(4), 4), length: Codec.uint(4) })
 * Codec.encodeSync(Header)({ length: 5 }) // => Uint8Array.of(0x45)
 * Codec.decodeSync(Header)(Uint8Array.of(0x65)) // => throws "version at byte 0, bit 0: expected 4, got 6"
 * ```
 */
export const constant = <A>(codec: Codec<A>, value: NoInfer<A> | Ref<NoInfer<A>>): Codec<void> => {
  const inner = nodeOf(codec, "constant")
  const given: unknown = value
  const ref = isRef(given) ? given : undefined
  if (ref === undefined) requireEncodable("constant", "the value", inner, value)
  // A codec that rounds could never read back the value as given, so what it does read back is what must be there.
  const stored = ref === undefined && inner.free.length === 0 && !inner.opaque ? readBack(inner, value) : value
  const exact = inner.mayChange && (ref !== undefined || inner.free.length > 0 || inner.opaque)
  const same = alikeIn(inner)
  // Behind `suspend` that is known only once the codec runs.
  let resolved: Values | undefined
  const values = (): Values =>
    (resolved ??= inner.opaque ? roundedLate(inner, value) : { written: value, wanted: stored })
  const wrong = (found: unknown, wanted: unknown): Failure => expectedValue(wanted, found)
  return define({
    ...around(inner),
    isVoid: true,
    label: `constant(${inner.label}, ${ref?.name ?? show(value)})`,
    shape: { kind: "Constant", inner },
    uses: ref === undefined ? [] : [ref],
    absorbs: ALTERS | RESHAPES | MAPS,
    readBack: asItIs,
    traits: ref?.cells.some((cell) => cell.derived || cell.boxed) ? PENDS | LEAVES : 0,
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => {
        const found = read(r)
        const wanted = ref === undefined ? values().wanted : ref.get()
        if (!same(found, wanted)) throw wrong(found, wanted)
      }
    },
    writer: (engine) => {
      const write = exact ? storedWriter(inner, engine) : engine.writer(inner)
      if (ref === undefined) return (w) => write(w, values().written)
      return (w) => {
        if (pendingIn(ref).length === 0) return write(w, ref.get())
        // The field that is pending has brought the linker in.
        linksOf(w).link(
          w,
          inner,
          write,
          whenLinked<void, unknown>(ref.cells, () => ref.get())
        )
        linksOf(w).escape(w)
      }
    },
    emitRead: (g) => {
      const found = g.read(inner)
      g.flush()
      const wanted = g.value(ref === undefined ? g.literal(values().wanted) : g.ref(ref))
      g.failIf(`${found} !== ${wanted} && !${g.apply(same, found, wanted)}`, g.apply(wrong, found, wanted))
      return "undefined"
    },
    emitWrite: (g) => {
      const wanted = g.value(ref === undefined ? g.literal(values().written) : g.ref(ref))
      if (exact) emitStored(g, inner, wanted)
      else g.write(inner, wanted)
    }
  })
}

/**
 * A rule between earlier fields: a void field of no bits that fails with an `InvalidValue`, in both directions, where
 * `condition` is false. For a rule about one value, use `refine`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Span = Codec.struct({ from: Codec.uint(8), to: Codec.uint(8) }).pipe(
 *   Codec.extend(({ from, to }) => ({ order: Codec.ensure(Codec.compute([from, to], (a, b) => a <= b), "from is above to") }))
 * )
 * Codec.decodeSync(Span)(Uint8Array.of(2, 1)) // => throws "order at byte 2, bit 0: from is above to"
 * ```
 */
export const ensure = (condition: Ref<boolean>, message: string): Codec<void> => {
  const ref = refOf(condition, "ensure")
  if (typeof message !== "string")
    throw mistake("ensure", "the second argument must be the message for data that breaks the rule")
  const check = (): void => {
    if (!ref.get()) throw invalid(message)
  }
  return define({
    label: `ensure(${ref.name})`,
    shape: { kind: "Rule", check },
    extent: exactly(0),
    uses: [ref],
    isVoid: true,
    readBack: asItIs,
    reader: () => check,
    writer: () => check,
    emitRead: (g) => {
      g.flush()
      g.failIf(`!${g.ref(ref)}`, g.apply(invalid, g.literal(message)))
      return "undefined"
    },
    emitWrite: (g) => g.failIf(`!${g.ref(ref)}`, g.apply(invalid, g.literal(message)))
  })
}
