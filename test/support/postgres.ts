import { execFileSync } from "node:child_process"
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs"
import { createServer } from "node:net"
import { tmpdir } from "node:os"
import { delimiter, join } from "node:path"

// Debian keeps the server's programs off the PATH.
const debian = "/usr/lib/postgresql"
const programs = [
  ...(process.env.PATH ?? "").split(delimiter),
  ...(existsSync(debian) ? readdirSync(debian).map((version) => join(debian, version, "bin")) : [])
].find((folder) => existsSync(join(folder, "initdb")) && existsSync(join(folder, "postgres")))

export const hasPostgres = programs !== undefined

const host = "127.0.0.1"

const freePort = () =>
  new Promise((resolve) => {
    const server = createServer().listen(0, host, () => {
      const { port } = server.address()
      server.close(() => resolve(port))
    })
  })

/** Starts a server of its own, in a temporary folder and on a free port. With `tls`, `ca` is the file of its certificate. */
export const startPostgres = async ({ tls = false } = {}) => {
  const folder = mkdtempSync(join(tmpdir(), "postgres-"))
  // PostgreSQL refuses to run as root.
  const owner = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined
  if (owner) chownSync(folder, owner.uid, owner.gid)
  const run = (program, args) => execFileSync(program, args.split(" "), { ...owner, cwd: folder, stdio: "pipe" })
  const [user, password, port] = ["tester", crypto.randomUUID(), await freePort()]
  const stop = () => {
    if (existsSync(join(folder, "data/postmaster.pid"))) run(join(programs, "pg_ctl"), "stop -D data -m immediate")
    rmSync(folder, { recursive: true })
  }
  try {
    writeFileSync(join(folder, "password"), password)
    run(join(programs, "initdb"), `-D data -U ${user} --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync`)
    if (tls) {
      const key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout data/server.key"
      run("openssl", `req -x509 ${key} -out data/server.crt -subj /CN=localhost -addext subjectAltName=DNS:localhost`)
    }
    const settings = `listen_addresses = '${host}'\nport = ${port}\nunix_socket_directories = ''\nssl = ${tls}\nfsync = off\n`
    writeFileSync(join(folder, "data/postgresql.auto.conf"), settings)
    run(join(programs, "pg_ctl"), "start -D data -l log -w")
  } catch (error) {
    stop()
    throw error
  }
  return { host, port, user, password, database: "postgres", ca: join(folder, "data/server.crt"), stop }
}
