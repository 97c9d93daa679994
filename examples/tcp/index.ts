// A server and a client that exchange values over TCP.
import * as NodeSocket from "@effect/platform-node/NodeSocket"
import * as NodeSocketServer from "@effect/platform-node/NodeSocketServer"
import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import * as Socket from "effect/socket/Socket"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import * as CodecStream from "effect-bitcodec/stream"

export const Request = Codec.struct({ id: Codec.varint, numbers: Codec.array(Codec.int(12), Codec.varint) })
export type Request = typeof Request.Type

export const Reply = Codec.struct({ id: Codec.varint, sum: Codec.signedVarint })
export type Reply = typeof Reply.Type

const host = "127.0.0.1"

const answer = Effect.fnUntraced(function* (socket: Socket.Socket) {
  const replies = yield* Queue.bounded<Reply>(16)
  const connection = Socket.toChannel<Codec.EncodeError>(socket).pipe(
    CodecStream.duplex({ send: Reply, receive: Request })
  )
  yield* Stream.fromQueue(replies).pipe(
    Stream.pipeThroughChannel(connection),
    Stream.runForEach(({ id, numbers }) => Queue.offer(replies, { id, sum: numbers.reduce((a, b) => a + b, 0) })),
    // A client that hangs up is no fault of the server's.
    Effect.catchReason("SocketError", "SocketCloseError", () => Effect.void)
  )
})

/** Starts the server on a free port of the loopback address, until the scope closes, and gives the port. */
export const serve = Effect.gen(function* () {
  const server = yield* NodeSocketServer.make({ host, port: 0 })
  yield* Effect.forkScoped(server.run(answer))
  return "port" in server.address ? server.address.port : yield* Effect.die("a TCP server has a port")
})

export const ask = Effect.fnUntraced(function* (port: number, requests: ReadonlyArray<Request>) {
  const socket = yield* NodeSocket.makeNet({ host, port })
  const connection = Socket.toChannel<Codec.EncodeError>(socket).pipe(
    CodecStream.duplex({ send: Request, receive: Reply })
  )
  return yield* Stream.fromIterable(requests).pipe(
    Stream.concat(Stream.never),
    Stream.pipeThroughChannel(connection),
    Stream.take(requests.length),
    Stream.runCollect
  )
})
