// Messages that say in other words what those of 0.2.0 said. Each pair turns today's words into those.

const asBits = (_, needed, left) => `needs ${needed * 8} bits, ${left * 8} left`

const rewordings = [
  // Whole bytes are counted in bytes.
  [/needs (\d+) bytes?, (\d+) left/g, asBits],
  // A length that disagrees names its fields.
  [/\. The length comes from "[^"]*"( and "[^"]*")*/g, ""],
  // A peek says what it would find.
  [
    /the value needs the look ahead here to give (.*), but the data that follows(?: starts with .* and)? gives (.*), so it would be decoded another way/g,
    (_, wanted, found) =>
      `the data that follows ${wanted === found ? "does not read as this value" : `reads as ${found}, not ${wanted}`}`
  ],
  // Values that look alike say where they differ.
  [/(an object|an array of \d+|\w+ data|\d+ bytes?) with .+? at [^\s,]+/g, "$1"],
  [/(?<=(?:expected|got|reads as|, not|cannot hold|read back as) )\d+ bytes?(?=,|$|")/gm, "Uint8Array data"],
  [/reads as (.+), not \1(?=$|")/gm, "does not read as this value"]
]

export const reworded = (text) => rewordings.reduce((result, [from, to]) => result.replace(from, to), text)

/** An outcome, with any message as 0.2.0 would have put it. */
export const inOldWords = (outcome) => {
  const { error, thrown } = outcome
  if (thrown !== undefined) return { thrown: reworded(thrown) }
  if (error === undefined) return outcome
  const reason = { ...error.reason, ...("message" in error.reason && { message: reworded(error.reason.message) }) }
  return { error: { ...error, reason, message: reworded(error.message) } }
}
