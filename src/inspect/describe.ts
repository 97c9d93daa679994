import type { Codec } from "../Codec.js"
import { showTags } from "../combinators/union/groups.js"
import { printable, show, toHex } from "../internal/failure/show.js"
import { determinantExtent } from "../internal/parts/determinant.js"
import { bitsInPlace } from "../internal/tree/inPlace.js"
import { type Node, nodeOf } from "../internal/tree/Node.js"
import { isRef } from "../internal/tree/refs.js"
import type { Determinant, Group, ShapeOf } from "../internal/tree/shape.js"
import type { TextShape } from "../primitives/text/content.js"

const cell = (text: string): string => printable(text.replace(/\s+/g, " ")).replace(/[\\|<`*]/g, "\\$&")

const bitsText = ({ min, max }: Pick<Node, "min" | "max">): string =>
  min === max ? `${min}` : max === Infinity ? `${min} or more` : `${min} to ${max}`

const determinantText = (determinant: Determinant): string =>
  determinant.kind === "Constant"
    ? `${determinant.value}`
    : determinant.kind === "Ref"
      ? determinant.ref.name
      : `${determinant.node.label} in front`

const payloadNote = ({ size, pad }: TextShape): string => {
  if (size === "nul") return "ends with a zero"
  const extent = size === undefined ? "to the end of the region" : `bytes: ${determinantText(size)}`
  return pad === undefined ? extent : `${extent}, padded with 0x${pad.toString(16).padStart(2, "0")}`
}

const listed = (...parts: ReadonlyArray<string | false>): string => parts.filter(Boolean).join(", ")

const regionNote = ({ size, adjust, mustFill }: ShapeOf<"Region">): string =>
  listed(
    `bytes: ${determinantText(size)}`,
    adjust !== 0 && `which stores their number ${adjust > 0 ? "plus" : "minus"} ${Math.abs(adjust)}`,
    !mustFill && "of which any that are left over are ignored"
  )

const pointerNote = ({
  offset,
  from = "region",
  none,
  align = 1,
  share,
  view,
  signature
}: ShapeOf<"Pointer">): string =>
  listed(
    offset === undefined ? "at the end of the region" : `offset: ${determinantText(offset)}`,
    signature !== undefined && `found by ${toHex(signature)}`,
    from !== "region" && `from ${from === "input" ? "the start of the input" : from.name}`,
    none !== undefined && `${none} for none`,
    align > 1 && `aligned to ${align} bytes`,
    share === true && "equal targets are shared",
    view === true && "a view of other fields"
  )

const tagsText = ({ tags }: Group): string => (tags === undefined ? "any other tag" : `tag ${showTags(tags)}`)

const whenNote = ({ condition, otherwise }: ShapeOf<"When">): string =>
  listed(
    `only if ${condition.name}`,
    otherwise !== undefined && `otherwise ${isRef(otherwise) ? otherwise.name : show(otherwise)}`
  )

/** What a node's own shape says about it. */
const noteOf = ({ shape, spec, takesRest }: Node): string | undefined => {
  switch (shape.kind) {
    case "Payload":
      return payloadNote(shape)
    case "Array":
      return shape.count === undefined ? "to the end of the region" : `count: ${determinantText(shape.count)}`
    case "Loop":
      return shape.count && `count: ${determinantText(shape.count)}`
    case "Region":
      return regionNote(shape)
    case "Enclosed":
      return takesRest === "always" ? "to the end of the region" : undefined
    case "Optional":
      // A flag of no bits that may take the rest is the one that `optional` has by default.
      return shape.flag.kind === "Stored" && shape.flag.node.max === 0 && shape.flag.node.takesRest !== "never"
        ? "only if the region has more"
        : `flag: ${determinantText(shape.flag)}`
    case "When":
      return whenNote(shape)
    case "Default":
      return `${show(shape.value)} by default`
    case "Checksummed":
      // After the Ref of its algorithm comes that of a sum which is stored elsewhere.
      return spec.uses?.[1] && `checksum: ${spec.uses[1].name}`
    case "OneOf":
      return "the first alternative that decodes"
    case "Union":
      return `tag: ${determinantText(shape.tag)}`
    case "Pointer":
      return pointerNote(shape)
    case "Terminated":
      return `ends with ${shape.terminator.label}`
    case "Enumeration":
      return (
        [...shape.valueOf].map(([name, value]) => `${show(value)} = ${name}`).join(", ") +
        ("unnamed" in shape && shape.unnamed ? ", and any other value" : "")
      )
    case "Suspend":
      return "recursive"
    case "Leaf":
    case "Struct":
    case "Transform":
    case "Scaled":
    case "Sentinel":
    case "Tagged":
    case "Check":
    case "Context":
    case "Through":
    case "Constant":
    case "Rule":
    case "Unstored":
    case "Dynamic":
    case "Align":
    case "Order":
    case "Lazy":
    case "Unclaimed":
    case "Peek":
      return undefined
  }
}

const after = (offset: number | undefined, { min, max }: Pick<Node, "min" | "max">): number | undefined =>
  offset !== undefined && min === max ? offset + min : undefined

const below = (path: string, key: string | number): string =>
  typeof key === "number" ? `${path}[${key}]` : path === "" ? key : `${path}.${key}`

/** A pointer's size includes its target, which does not move the fields after it. */
const inPlace = (node: Node): Pick<Node, "min" | "max"> => {
  const bits = bitsInPlace(node)
  return bits === undefined ? node : { min: bits, max: bits }
}

/**
 * A codec's layout as a Markdown table, so that a protocol's documentation comes from its codec. Offsets are in bits, and
 * given where they are always the same. `annotate` adds titles and descriptions.
 *
 * @example
 * ```ts
 * import { describe } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Header = Codec.struct({ version: Codec.uint(4), length: Codec.uint(12) })
 * describe(Header).split("\n")[3] // => "| length | 4 | 12 | uint(12) |  |"
 * ```
 */
export const describe = (codec: Codec<unknown>): string => {
  const lines = ["| Field | Offset | Bits | Codec | Notes |", "| --- | --: | --: | --- | --- |"]
  const visit = (node: Node, path: string, offset: number | undefined, lead?: string): void => {
    // Wrappers share a row with what they wrap.
    const chain = [node]
    let start = offset
    for (
      let { shape } = node;
      "inner" in shape && !["Enumeration", "Constant", "Peek"].includes(shape.kind);
      shape = shape.inner.shape
    ) {
      chain.push(shape.inner)
      if (shape.kind === "Region") start = after(start, determinantExtent(shape.size))
      else if (shape.kind === "Optional") start = after(start, determinantExtent(shape.flag))
      else if (shape.kind === "Pointer" || shape.kind === "Enclosed" || (shape.kind === "Order" && start! % 8 !== 0))
        start = undefined
    }
    const { shape } = chain.at(-1)!
    const labels = chain.map(({ label }) => label).filter((label, k, all) => k === 0 || !all[k - 1].includes(label))
    const notes = new Set(
      [lead, ...chain.map((link) => link.spec.annotations?.description), ...chain.map(noteOf)].filter(Boolean)
    )
    if (path !== "" || shape.kind !== "Struct" || notes.size > 0) {
      lines.push(
        `| ${cell(path || "(whole)")} | ${offset ?? ""} | ${bitsText(inPlace(node))} | ${cell(labels.join(" of "))} | ${cell([...notes].join("; "))} |`
      )
    }
    const inside = chain.some((link) => link.shape.kind === "Unclaimed") ? below(path, "value") : path
    const child = (key: string | number): string => below(inside, key)
    if (shape.kind === "Struct") {
      for (const field of shape.fields) {
        visit(field.node, child(field.key), start, field.derived && "derived")
        const inner = field.node.shape
        start =
          inner.kind === "Align" && start !== undefined && inner.boundary <= 8
            ? Math.ceil(start / inner.boundary) * inner.boundary
            : after(start, inPlace(field.node))
      }
    } else if (shape.kind === "Union") {
      start = after(start, determinantExtent(shape.tag))
      for (const entry of shape.cases) visit(entry.node, `${inside}(${entry.name})`, start, `tag ${show(entry.tag)}`)
      for (const group of shape.groups) visit(group.node, `${inside}(${group.name})`, start, tagsText(group))
    } else if (shape.kind === "OneOf") {
      shape.alternatives.forEach((alternative, k) => visit(alternative, `${inside}(${k})`, start))
    } else if ("item" in shape) {
      visit(shape.item, `${inside}[]`, undefined)
    }
    for (const { shape: link } of chain.toReversed()) {
      if (link.kind === "Checksummed" && link.sum !== undefined)
        visit(link.sum, child(link.name), undefined, "checksum")
    }
  }
  visit(nodeOf(codec, "describe"), "", 0)
  return lines.join("\n")
}
