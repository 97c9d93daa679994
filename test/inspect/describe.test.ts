import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { describe } from "effect-bitcodec/inspect"
import { additions } from "../support/additions.js"

const rowsOf = (codec) => describe(codec).split("\n").slice(2)

it.each([
  ["padded text", "| (whole) | 0 | 32 | string(utf-8) | bytes: 4, padded with 0x20 |"],
  ["charset", "| (whole) | 0 | 8 to 2048 | string(windows-1252) | bytes: uint(8) in front |"],
  ["an open enumeration", "| [] |  | 8 | enumeration(uint(8)) | 6 = tcp, and any other value |"],
  ["scaled", "| (whole) | 0 | 16 | scaled(int(16) × 0.1 + 20) |  |"],
  ["sentinel", "| [] |  | 8 | sentinel(uint(8), 255) |  |"],
  ["padding and align from a Ref", "| b |  | 0 or more | align(n) |  |"],
  ["oneOf", "| [] |  | 16 to 24 | oneOf | the first alternative that decodes |"],
  ["oneOf", "| [](1).n |  | 16 | uint(16) |  |"],
  ["optional with no flag", "| b | 16 | 0 to 8 | optional of uint(8) | only if the region has more |"],
  ["withDefault", "| b | 8 | 8 | uint(8) | 9 by default |"],
  ["withContext", "| x | 0 | 0 to 53 | uint(context) |  |"],
  ["fields of a nested struct", "| name | 8 | 0 or more | string(utf-8) | bytes: header.length |"],
  ["a derived flag for when", "| x | 8 | 0 to 8 | when of uint(8) | only if has, otherwise base |"],
  ["a derived checksum in front", "| data | 16 | 16 | checksummed of uint(16) | checksum: check |"],
  ["targets in order", "| [1] | 8 | 8 | pointer of uint(8) | offset: uint(8) in front |"]
])("describes %s", (name, row) => expect(rowsOf(additions[name][0])).toContain(row))

it.each([
  ["a region that need not be filled", "bytes: 6, of which any that are left over are ignored"],
  ["a region of the rest", "to the end of the region"],
  ["position", "offset: uint(8) in front, from start"],
  ["a pointer out of its region", "from the start of the input"],
  ["aligned and shared targets", "aligned to 4 bytes, equal targets are shared"],
  ["a pointer to nothing", "0 for none"],
  ["trailer", "at the end of the region, found by 45"]
])("notes the options of %s", (name, note) => expect(describe(additions[name][0])).toContain(note))

it("names fields by their paths in the value", () =>
  expect(rowsOf(Codec.keepUnclaimed(Codec.struct({ a: Codec.uint(8) })))[0]).toBe("| value.a | 0 | 8 | uint(8) |  |"))

it("a lazy field shares a row with its codec", () =>
  expect(rowsOf(Codec.lazy(Codec.bytes(4)))).toEqual(["| (whole) | 0 | 32 | lazy(bytes) | bytes: 4 |"]))
