/** What features have worked out in one run. Nothing outlives it, because the user may change objects between calls. */
export type Notes = WeakMap<object, unknown>

export interface HasNotes {
  notes: Notes | undefined
}

/** The note that `owner` keeps for the present run. */
export const noteOf = <A>(run: HasNotes, owner: object, make: () => A): A => {
  let note = run.notes?.get(owner) as A | undefined
  if (note === undefined) (run.notes ??= new WeakMap()).set(owner, (note = make()))
  return note
}
