// Imported first, it counts the attempts to generate code, and what a file of `bitcodec compile` has and lacks.
export const counts = { made: 0, refused: 0, found: 0, missed: 0, leftOut: 0 }

globalThis.Function = new Proxy(Function, {
  construct: (target, args) => {
    try {
      const f = new target(...args)
      counts.made++
      return f
    } catch (error) {
      counts.refused++
      throw error
    }
  }
})

const counting = (file) => ({
  find: (source) => {
    const factory = file.find(source)
    if (factory === undefined) return void counts.missed++
    return (constants) => {
      const f = factory(constants)
      counts[f === undefined ? "leftOut" : "found"]++
      return f
    }
  }
})

const files = (globalThis[Symbol.for("effect-bitcodec/prebuilt/1")] = [])
files.push = (file) => Array.prototype.push.call(files, counting(file))
