import type { Row } from "./throughput.js"

const [LEFT, WIDTH, STEP, TOP] = [140, 520, 24, 44]

/** Time as a multiple of the baseline's time, on a logarithmic scale. */
const xOf = (multiple: number): number => Math.round(LEFT + (Math.log2(multiple * 4) / 8) * WIDTH)

export const chart = (rows: ReadonlyArray<Row>): string => {
  const bottom = TOP + rows.length * STEP
  const dot = (x: number, y: number, colour: string, label: string): string =>
    `<circle cx="${x}" cy="${y}" r="5" fill="${colour}"/><text x="${x + 9}" y="${y + 4}">${label}</text>`
  const grid = [0.25, 0.5, 1, 2, 4, 8, 16, 32, 64].map((multiple) => {
    const x = xOf(multiple)
    return `<path d="M${x} ${TOP - 12}V${bottom - 10}" stroke="${multiple === 1 ? "#111" : "#ddd"}"/><text x="${x}" y="${bottom + 6}" text-anchor="middle">${multiple}×</text>`
  })
  const marks = rows.map(({ name, compiled, bestPeer }, k) => {
    const y = TOP + k * STEP
    return `<text x="8" y="${y + 4}">${name}</text>${bestPeer === undefined ? "" : dot(xOf(bestPeer), y, "#d97706", "")}${dot(xOf(compiled), y, "#2563eb", "")}`
  })
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="700" height="${bottom + 36}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    dot(LEFT, 16, "#2563eb", "effect-bitcodec, compiled") + dot(LEFT + 190, 16, "#d97706", "fastest peer"),
    ...grid,
    ...marks,
    `<text x="${LEFT}" y="${bottom + 26}">Time as a multiple of the baseline's time. Left is faster.</text></svg>\n`
  ].join("\n")
}
