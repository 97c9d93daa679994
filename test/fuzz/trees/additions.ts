export const additions = { leaves: {}, combinators: {} }
