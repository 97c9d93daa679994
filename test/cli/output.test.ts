import { describe, expect, it } from "@effect/vitest"
import { spawnSync } from "node:child_process"
import { chmodSync, chownSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs"
import { tmpdir } from "node:os"
import { folderWith, project } from "../support/project.js"

const isRoot = process.getuid?.() === 0
const bin = (name) => `"${process.execPath}" "${project}/node_modules/effect-bitcodec/dist/cli/${name}.js"`
const files = {
  "codecs.mjs": `import * as C from "effect-bitcodec"
export default C.uint(8)
export const Late = C.transform(C.uint(8), { decode: () => ["a".repeat(1e5), Symbol()], encode: () => 0 })`,
  in: "7",
  "t.vlcdef": "0 0\n1 1",
  "t.ksy": "meta: { id: out }",
  "out.ts": "old"
}
const decode = `${bin("bitcodec")} decode codecs.mjs in -o`

/** What a script prints. No draft may be left behind. */
const shell = (script, cwd = folderWith(files)) => {
  const { stdout, stderr } = spawnSync("bash", ["-c", script], { cwd, encoding: "utf8", timeout: 60_000 })
  expect(readdirSync(cwd).filter((name) => name.endsWith(".tmp"))).toEqual([])
  return stdout + stderr
}

describe.skipIf(process.platform === "win32")("-o", () => {
  it.each([
    ["a redirected stdout", `{ echo a; ${decode} /dev/stdout; echo b; } >log; cat log`, "a\n55\nb\n"],
    ["a stdout that appends", `ln -s /dev/stdout link; ${decode} link >>out.ts; cat out.ts`, "old55\n"],
    ["a captured stdout", `${decode} /dev/stdout`, "55\n"],
    ["stderr", `${decode} /dev/stderr 2>>out.ts; cat out.ts`, "old55\n"],
    ["another descriptor", `${decode} /dev/fd/3 3>>out.ts; cat out.ts`, "old55\n"],
    ["a FIFO", `mkfifo fifo; timeout 50 cat fifo & ${decode} fifo; wait; test -p fifo && echo kept`, "55\nkept\n"],
    ["a link's target", `ln -s out.ts link; ${decode} link; readlink link; cat out.ts`, "out.ts\n55\n"],
    ["a dangling link's target", `mkdir -p a/b; ln -s a/b d; ln -s d/../new link; ${decode} link; cat a/new`, "55\n"],
    ["every hard link", `ln out.ts twin; ${decode} out.ts; cat twin out.ts`, "55\n55\n"],
    ["the longest name", `${decode} ${"n".repeat(255)}; cat nn*`, "55\n"]
  ])("writes to %s", (_, script, printed) => expect(shell(script)).toBe(printed))

  it.each([
    `${decode} out.ts`,
    `${bin("bitcodec")} encode codecs.mjs in -o out.ts`,
    `${bin("bitcodec")} inspect codecs.mjs in --html out.ts`,
    `${bin("bitcodec")} import t.ksy -o .`,
    `${bin("vlcgen")} t.vlcdef out.ts`
  ])("keeps the mode and the owner (%#)", (command) => {
    const cwd = folderWith(files)
    const path = `${cwd}/out.ts`
    if (isRoot) chownSync(path, 12_345, 23_456)
    chmodSync(path, 0o664)
    const { mode, uid, gid } = statSync(path)
    expect(shell(`umask 077; ${command}`, cwd)).toBe("")
    expect(statSync(path)).toMatchObject({ mode, uid, gid })
    expect(readFileSync(path, "utf8")).not.toBe("old")
  })

  it.each([
    [`ln -s a b; ln -s b a; ${decode} a`, "cannot write a: its links go round in a circle"],
    [`${decode} /dev/fd/3 3<out.ts`, "cannot write /dev/fd/3: it is not open for writing"],
    [`ln out.ts twin; ${bin("bitcodec")} decode codecs.mjs#Late in -o twin`, "JSON cannot hold Symbol()"]
  ])("fails and changes nothing (%#)", (script, message) =>
    expect(shell(`${script}; cat out.ts`)).toBe(`oldbitcodec: ${message}\n`)
  )

  /** Permissions do not bind root, so there the command gives up its rights once it has loaded. */
  const asUser = (script) => {
    const cwd = folderWith({
      ...files,
      "codecs.mjs": `${files["codecs.mjs"]}\nif (process.getuid() === 0) process.setuid(12345)`
    })
    const work = mkdtempSync(`${tmpdir()}/bitcodec-output-`)
    try {
      return shell(
        `cp in out.ts ${work}; cd ${work}; ${script(decode.replace("codecs.mjs", `${cwd}/codecs.mjs`))}`,
        cwd
      )
    } finally {
      chmodSync(work, 0o700)
      rmSync(work, { recursive: true })
    }
  }

  it("refuses a read-only file", () =>
    expect(asUser((run) => `chmod 777 .; chmod 444 out.ts; ${run} out.ts; cat out.ts`)).toBe(
      "oldbitcodec: cannot write out.ts: permission denied\n"
    ))

  it.each(["555", "777"])("writes into a file that it may change, in a folder of mode %s", (mode) =>
    expect(asUser((run) => `chmod 666 out.ts; chmod ${mode} .; ${run} out.ts; test -O out.ts && cat out.ts; ls`)).toBe(
      "55\nin\nout.ts\n"
    )
  )
})

it.skipIf(process.platform === "win32").each(["ln -s t.vlcdef link", "ln t.vlcdef link"])(
  "vlcgen does not replace its table after %s",
  (link) => {
    const output = shell(`${link}; ${bin("vlcgen")} t.vlcdef link; cat t.vlcdef`)
    expect(output).toMatch(/^0 0\n1 1.*would replace the table/)
  }
)
