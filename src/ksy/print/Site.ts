import type { Member, TypeSpec } from "../read/model.js"
import type { Module } from "./Module.js"

/** What has to be known of other fields to print an expression. */
export interface Timing {
  isLazy(owner: TypeSpec, member: Member): boolean
  /** The place in `seq` of the last field that it needs, or -1. */
  readyAfter(owner: TypeSpec, member: Member): number
}

/** Where an expression is printed, and what it turns out to need. */
export class Site {
  /** It can throw, or it looks at a stream, and so cannot be a plain Ref. */
  isFragile = false
  /** The members of `Scope` that it reads. */
  readonly scope: Set<string> = new Set()
  /** The members of `parent` and `root` that it reads, or `undefined` for one that is further away. */
  readonly above: Set<readonly [TypeSpec, Member] | undefined> = new Set()
  /** The members of its own type that it reads. */
  readonly members: Set<Member> = new Set()
  usesItem = false
  /** It reads a lazy instance or a later field, for which there is no Ref. */
  readsAhead = false

  constructor(
    readonly module: Module,
    readonly timing: Timing,
    readonly type: TypeSpec,
    /** The place in `seq` at which it runs. */
    readonly place: number,
    /** The type's fields are variables, as in `compute`, and not members of `self`. */
    readonly isPlain: boolean
  ) {}

  fromScope(key: string): string {
    this.scope.add(key)
    return key
  }

  /** A helper of the run-time module that can throw. */
  fragile(name: string): string {
    this.isFragile = true
    return this.module.ksy(name)
  }

  /** Whether the Refs of its own type's fields are not enough for it. */
  get needsMore(): boolean {
    return this.readsAhead || [...this.scope].some((key) => key !== "self")
  }

  get needsScope(): boolean {
    return this.isFragile || this.needsMore
  }
}
