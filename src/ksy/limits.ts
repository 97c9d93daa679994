/** Bounds on one `.ksy` file. docs/kaitai.md states them. */
export const limits = {
  characters: 2_000_000,
  /** Levels of YAML maps and lists. */
  nesting: 100,
  /** YAML values, with every alias counted as what it stands for. */
  values: 200_000,
  /** Levels of one expression, and of instances that depend on each other. */
  expressionDepth: 200,
  /** Files that one import brings in. */
  files: 1000
} as const
