"""Reed-Solomon parity over each frame of any RTP stream, as radio links for drones add it.

Usage: peer_parity.py FROM_PORT TO_PORT [PARITY]. With a ratio it protects; else it repairs.
"""

import socket
import struct
import sys
from collections.abc import Iterable, Iterator

from mendcast.common.fec.cauchy import parity_of
from mendcast.common.fec.solver import Solver

_HEADER = struct.Struct("!HBB")  # frame, place in it, and how many of its places are not parity


def protect(packets: Iterable[bytes], ratio: float) -> Iterator[bytes]:
    """Parity that a frame is owed, but that would not fill a packet, goes to the next frame."""
    frame, owed, symbols = 0, 0.0, {}
    for packet in packets:
        symbols[len(symbols)] = len(packet).to_bytes(2) + packet
        if not packet[1] & 0x80:
            continue
        sizes = [*map(len, symbols.values())]
        rows, owed = divmod(owed + ratio * sum(sizes) / max(sizes), 1)
        parity = (parity_of(symbols, row) for row in range(int(rows)))
        for place, body in enumerate([*symbols.values(), *parity]):
            yield _HEADER.pack(frame, place, len(symbols)) + body
        frame, symbols = frame + 1, {}


def repair(datagrams: Iterable[bytes]) -> Iterator[bytes]:
    """In order. What follows a hole waits until that is filled, or the next frame begins."""
    current, solver, waiting, expected = None, Solver(), {}, 0
    for datagram in datagrams:
        (frame, place, count), body = _HEADER.unpack_from(datagram), datagram[_HEADER.size :]
        if frame != current:
            yield from (_packet(waiting[at]) for at in sorted(waiting))
            current, solver, waiting, expected = frame, Solver(), {}, 0
        if place < count:
            waiting |= {place: body} | solver.add_symbol(place, body)
        else:
            waiting |= solver.add_parity(range(count), place - count, body)
        while expected in waiting:
            yield _packet(waiting.pop(expected))
            expected += 1


def _packet(symbol: bytes) -> bytes:
    return symbol[2 : 2 + int.from_bytes(symbol[:2])]


def main(source: str, target: str, ratio: str | None = None) -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", int(source)))
        print(flush=True)
        arriving = iter(lambda: udp.recv(2048), None)
        for datagram in repair(arriving) if ratio is None else protect(arriving, float(ratio)):
            udp.sendto(datagram, ("127.0.0.1", int(target)))


if __name__ == "__main__":
    main(*sys.argv[1:])
