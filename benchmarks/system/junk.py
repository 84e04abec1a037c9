"""Throws 20,000 datagrams a second at a port on loopback: `junk.py PORT SECONDS`."""

import socket
import sys
import time
from itertools import cycle, islice
from random import Random

A_MILLISECOND = 20
HEADS = b"", b"\x80\x60", b"\xa0\x61", b"\x80\xc8", b"MEND\1"  # so that each parser has work


def main(port: int, seconds: float) -> None:
    random, ticks = Random(1), round(1000 * seconds)
    junk = cycle([head + random.randbytes(random.randrange(1200)) for head in HEADS * 400])
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        begin = time.monotonic()
        for tick in range(ticks):
            time.sleep(max(0.0, begin + tick / 1000 - time.monotonic()))
            for datagram in islice(junk, A_MILLISECOND):
                udp.sendto(datagram, ("127.0.0.1", port))
    print(round(A_MILLISECOND * ticks * seconds / (time.monotonic() - begin)))


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]))
