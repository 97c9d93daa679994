// The arithmetic of RFC 9639: prediction and stereo. Samples take up to 33 bits and sums up to 53, so they are doubles.
import { blockSizeOf, type Frame, LEFT_SIDE, SIDE_RIGHT } from "./frame.js"

type Subframe = Frame["subframes"][number]

const fixedCoefficients = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]]

const predict = (samples: Float64Array, coefficients: Float64Array, shift: number): void => {
  const scale = 2 ** -shift
  for (let k = coefficients.length; k < samples.length; k++) {
    let sum = 0
    // The latest sample comes last, so that the other products need not wait for it.
    for (let j = coefficients.length - 1; j >= 0; j--) sum += coefficients[j] * samples[k - 1 - j]
    samples[k] += Math.floor(sum * scale)
  }
}

const restore = ({ content, wastedBits }: Subframe, blockSize: number): Float64Array => {
  const samples = new Float64Array(blockSize)
  if (content._tag === "Constant") {
    samples.fill(content.value)
  } else if (content._tag === "Verbatim") {
    samples.set(content.samples)
  } else {
    const { warmUp, residual } = content
    samples.set(warmUp)
    residual.partitions.forEach(({ coded }, k) =>
      samples.set(coded.values, Math.max(k * (blockSize >> residual.partitionOrder), warmUp.length))
    )
    if (content._tag === "Lpc") predict(samples, Float64Array.from(content.coefficients), content.shift)
    else predict(samples, Float64Array.from(fixedCoefficients[warmUp.length]), 0)
  }
  return wastedBits === 0 ? samples : samples.map((sample) => sample * 2 ** wastedBits)
}

/** The samples of each channel of a frame. */
export const samplesOf = ({ header, subframes }: Frame): Array<Float64Array> => {
  const channels = subframes.map((subframe) => restore(subframe, blockSizeOf(header)))
  const { channelsCode } = header
  if (channelsCode < LEFT_SIDE) return channels
  const [first, second] = channels
  for (let k = 0; k < first.length; k++) {
    if (channelsCode === SIDE_RIGHT) {
      first[k] += second[k]
    } else {
      if (channelsCode !== LEFT_SIDE) first[k] += (second[k] + (second[k] & 1)) / 2
      second[k] = first[k] - second[k]
    }
  }
  return channels
}
