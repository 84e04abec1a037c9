"""A receiver that goes by docs/protocol.md and the RFCs, and uses no code of mendcast's.

It holds every packet, and takes one stream whose sequence numbers do not wrap.
"""

import struct
import zlib
from binascii import crc_hqx
from functools import cache

import av
import numpy as np

SSRC, LATENCY_MS, REPORTED_PACKETS = 7, 150, 40


@cache
def times(factor):
    """The products of `factor` with every element of GF(256)."""
    products, shifted = np.zeros(256, int), np.arange(256)
    for bit in range(8):
        products ^= shifted * (factor >> bit & 1)
        shifted = (shifted << 1) ^ (0x11D * (shifted >> 7))
    return products.astype(np.uint8)


@cache
def inverse(element):
    return times(element).tolist().index(1)


def coefficient(row, column):
    return inverse((128 + row % 128) ^ (column % 128))


def padded(data):
    return np.frombuffer(data.ljust(1300, b"\0"), np.uint8)


def rtcp(kind, count, body):
    return struct.pack("!BBHL", 0x80 | count, kind, len(body) // 4 + 1, SSRC) + body


def annex_b(payload):
    kind, start = payload[0] & 31, b"\0\0\1"
    if kind == 28:
        header = start + bytes([payload[0] & 0xE0 | payload[1] & 31])
        return header * (payload[1] >> 7) + payload[2:]
    units, at = [] if kind == 24 else [payload], 1
    while kind == 24 and at < len(payload):
        end = at + 2 + int.from_bytes(payload[at : at + 2])
        units, at = [*units, payload[at + 2 : end]], end
    return b"".join(start + unit for unit in units)


class MinimalReceiver:
    def __init__(self):
        self.pictures = {}  # luma, by timestamp
        self.rebuilt = self.resent = self.gaps = 0
        self._decoder = av.CodecContext.create("h264", "r")
        self._symbols, self._equations, self._arrivals = {}, [], {}
        self._ssrc = self._next = self._exact = None
        self._newest = 0

    def receive(self, datagram, now):
        if 200 <= datagram[1] <= 206:
            self._take_report(datagram)
        elif crc_hqx(datagram[:-4], 0xFFFF) == int.from_bytes(datagram[-3:-1]):
            self._take_packet(datagram[:-4], now)
        self._solve()
        self._decode()

    def report(self, now):
        if self._next is None:
            return None
        arrivals = b"".join(self._block(ssrc, now) for ssrc in self._arrivals)
        missing = [at for at in range(self._next, self._newest + 1) if at not in self._symbols]
        nacks = b"".join(struct.pack("!HH", at, 0) for at in missing[:100])
        flags, last = (0, 0) if self._exact is None else (3, self._exact)
        status = struct.pack("!BBHLHHHH", 1, flags, LATENCY_MS, self._ssrc, last, last, 0, 0)
        packets = (
            rtcp(201, 0, b""),
            rtcp(202, 1, b"\1\1r\0"),
            rtcp(205, 11, arrivals + (int(now * 65536) % 2**32).to_bytes(4)),
            rtcp(205, 1, self._ssrc.to_bytes(4) + nacks) * bool(missing),
            rtcp(204, 1, b"MEND" + status + bytes(4))[:-4],
        )
        return b"".join(packets) + zlib.crc32(b"".join(packets)).to_bytes(4)

    def _block(self, ssrc, now):
        arrived = self._arrivals[ssrc]
        numbers = range(max(arrived) + 1 - REPORTED_PACKETS, max(arrived) + 1)
        ages = (min(int(1024 * (now - arrived.get(at, 0))), 0x1FFE) for at in numbers)
        metrics = [(0x8000 | age) * (at in arrived) for at, age in zip(numbers, ages, strict=True)]
        return struct.pack(f"!LHH{len(metrics)}H", ssrc, numbers[0] % 2**16, len(metrics), *metrics)

    def _take_report(self, datagram):
        self._ssrc, status = int.from_bytes(datagram[4:8]), datagram.index(b"MEND") + 4
        oldest, newest = struct.unpack_from("!HH", datagram, status + 4)
        self._newest = max(self._newest, newest)
        self.gaps += self._next is not None and oldest > self._next
        self._next = max(self._next or 0, oldest)

    def _take_packet(self, packet, now):
        _, second, sequence, timestamp, ssrc = struct.unpack_from("!BBHLL", packet)
        self._arrivals.setdefault(ssrc, {})[sequence] = now
        kind, marker, payload = second & 127, second >> 7, packet[12:]
        if kind == 97:
            count, first = payload[1], int.from_bytes(payload[2:4])
            mask_bytes = (count + 7) // 8 * (payload[0] & 15 == 1)
            mask = int.from_bytes(payload[4 : 4 + mask_bytes], "little") if mask_bytes else -1
            covered = (first + at for at in range(count) if mask >> at & 1)
            terms = {column: coefficient(sequence, column) for column in covered}
            self._equations.append((terms, padded(payload[4 + mask_bytes :])))
            return
        if kind == 98:
            sequence, payload = int.from_bytes(payload[:2]), payload[2:]
            self.resent += sequence not in self._symbols
        header = struct.pack("!HL", marker << 15 | len(payload), timestamp)
        self._symbols[sequence], self._newest = (
            padded(header + payload),
            max(self._newest, sequence),
        )

    def _solve(self):
        """Only what one equation gives by itself, which leaves more to resends."""
        unsolved = []
        for terms, row in self._equations:
            for column in terms.keys() & self._symbols.keys():
                row = row ^ times(terms.pop(column))[self._symbols[column]]
            if len(terms) == 1:
                [(column, factor)] = terms.items()
                self._symbols[column] = times(inverse(factor))[row]
                self.rebuilt += 1
            elif terms and min(terms) >= (self._next or 0):
                unsolved.append((terms, row))
        self._equations = unsolved

    def _decode(self):
        frame, at = b"", self._next
        while at in self._symbols:
            symbol = self._symbols[at].tobytes()
            length, timestamp = struct.unpack_from("!HL", symbol)
            frame, at = frame + annex_b(symbol[6 : 6 + (length & 0x7FFF)]), at + 1
            if length >> 15:
                for picture in self._decoder.decode(av.Packet(frame)):
                    self.pictures[timestamp] = picture.to_ndarray()[: picture.height]
                frame, self._next, self._exact = b"", at, at - 1
