import type { YieldableError } from "effect/Cause"
import * as Data from "effect/Data"

/** `Data.TaggedError`, whose own type would put an `any` into the declaration of each class that extends it. */
export const taggedError = Data.TaggedError as unknown as <Tag extends string>(
  tag: Tag
) => new <Fields extends object>(fields: Fields) => YieldableError & { readonly _tag: Tag } & Readonly<Fields>
