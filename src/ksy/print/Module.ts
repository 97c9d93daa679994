import { reachedFrom } from "../check/resolve.js"
import type { Type } from "../check/types.js"
import type { EnumSpec, Format, TypeSpec } from "../read/model.js"
import { exportsOf, globals, Names } from "./names.js"

/** One output file, and what its code has come to need. */
export class Module {
  /** For each other file, the local name of each export that is used. */
  readonly imports: Map<Format, Map<string, string>> = new Map()
  /** Codecs for numbers, which are defined once at the top. */
  readonly constants: Map<string, string> = new Map()
  readonly scopeTypes: Map<TypeSpec, string> = new Map()
  readonly defined: Set<TypeSpec> = new Set()
  usesRuntime = false
  private readonly names: Names

  constructor(
    readonly format: Format,
    readonly typed: boolean
  ) {
    this.names = new Names([...globals, ...exportsOf(format).values()])
  }

  /** Source that only TypeScript gets. */
  ts(code: () => string): string {
    return this.typed ? code() : ""
  }

  ksy(name: string): string {
    this.usesRuntime = true
    return `Ksy.${name}`
  }

  nameOf(spec: TypeSpec | EnumSpec): string {
    const { format } = "owner" in spec ? spec.owner : spec
    const name = exportsOf(format).get(spec)!
    if (format === this.format) return name
    const used = this.imports.get(format) ?? this.imports.set(format, new Map()).get(format)!
    if (!used.has(name)) used.set(name, this.names.claim(name, exportsOf(format).get(format.root) + name))
    return used.get(name)!
  }

  /** Whether it has its value by the time that the code being printed runs. */
  isReady(spec: TypeSpec | EnumSpec): boolean {
    const { format } = "owner" in spec ? spec.owner : spec
    if (format !== this.format) return !reachedFrom(format).has(this.format)
    return "owner" in spec || this.defined.has(spec)
  }

  scopeTypeOf(spec: TypeSpec): string {
    if (!this.scopeTypes.has(spec)) this.scopeTypes.set(spec, this.names.claim(`${this.nameOf(spec)}Scope`))
    return this.scopeTypes.get(spec)!
  }

  typeOf(type: Type): string {
    switch (type.kind) {
      case "integer":
        return type.form === "either" ? "number | bigint" : type.form
      case "enum":
        return `${this.nameOf(type.spec)} | ${this.typeOf(type.raw)}`
      case "struct":
        return type.specs.map((spec) => this.nameOf(spec)).join(" | ") || "object"
      case "array":
        return `Array<${this.typeOf(type.item)}${type.gaps ? " | undefined" : ""}>`
      case "stream":
        return this.ksy("Io")
      default:
        return { float: "number", boolean: "boolean", string: "string", bytes: "Uint8Array", unknown: "unknown" }[
          type.kind
        ]
    }
  }
}
