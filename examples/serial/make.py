# Makes line.ubx, whose frames gpsd builds, and line.json, which holds what gpsd reads in each good one.
# With the Debian package python3-gps: /usr/bin/python3 examples/serial/make.py
import contextlib, io, json, pathlib, random, struct
import gps, gps.ubx

ubx = gps.ubx.ubx()
ubx.verbosity, ubx.timestamp = gps.VERB_DECODE, 0
noise = random.Random(1)
line, good = bytearray(), []


def position(k):
    fields = (386_400_000 + 200 * k, -1_224_194_155 + 31 * k, 377_749_295 - 17 * k, -16_250 + k, 15_900 + k, 2_400, 3_100)
    return ubx.make_pkt(1, 2, struct.pack("<LllllLL", *fields))


def send(frame):
    with contextlib.redirect_stdout(io.StringIO()) as said:
        assert ubx.decode_msg(frame) == len(frame)
    good.append({"offset": len(line), "length": len(frame), "gpsd": " ".join(said.getvalue().split())})
    line.extend(frame)


line += position(0)[20:]  # The port opens in the middle of a frame.
send(position(1))
send(ubx.make_pkt(5, 1, bytes([6, 1])))
line += b"$GPGLL,3746.4958,N,12225.1649,W,112000,A*3A\r\n"
send(ubx.make_pkt(5, 0, bytes([6, 0x24])))
line += position(2)[:12] + b"\x00" + position(2)[13:]  # A wrong byte.
send(position(3))
line += position(4)[:10]  # A frame that is cut short, whose length reaches into the next.
send(position(5))
line += b"\xb5\x62\x0a\x04\xff\xff\xb5"  # False starts.
send(ubx.make_pkt(4, 1, b"antenna open"))
line += noise.randbytes(8192)
send(ubx.make_pkt(1, 0x61, struct.pack("<L", 386_401_000)))
line += b"\xb5\x62\x0a\x04\x00\x02"  # A false start that the end of the input shows up.
send(position(6))
line += position(7)[:30]

here = pathlib.Path(__file__).parent
(here / "line.ubx").write_bytes(line)
(here / "line.json").write_text(json.dumps(good, indent=2) + "\n")
