// SCRAM-SHA-256 (RFC 5802 and RFC 7677), without channel binding.
import { createHash, createHmac, pbkdf2Sync, randomBytes } from "node:crypto"

const hmac = (key: Uint8Array, text: string): Buffer => createHmac("sha256", key).update(text).digest()

/** PostgreSQL takes the user from the startup message, so the name here may be empty. */
export const scram = (password: string, user = "", nonce = randomBytes(18).toString("base64")) => {
  const first = `n=${user},r=${nonce}`
  return {
    greeting: `n,,${first}`,
    /** The response to a sound challenge, and what a server that knows the password says to it. */
    answer: (challenge: string): { readonly response: string; readonly signature: string } | undefined => {
      const [, joined, salt, rounds] = /^r=([^,]+),s=([^,]+),i=([1-9]\d{0,6})$/.exec(challenge) ?? []
      if (!joined?.startsWith(nonce)) return undefined
      const salted = pbkdf2Sync(password.normalize("NFKC"), Buffer.from(salt, "base64"), Number(rounds), 32, "sha256")
      const last = `c=biws,r=${joined}`
      const exchange = [first, challenge, last].join()
      const key = hmac(salted, "Client Key")
      const proof = hmac(createHash("sha256").update(key).digest(), exchange).map((byte, k) => byte ^ key[k])
      return {
        response: `${last},p=${Buffer.from(proof).toString("base64")}`,
        signature: `v=${hmac(hmac(salted, "Server Key"), exchange).toString("base64")}`
      }
    }
  }
}
