"""Writes the fuzzer's first inputs into a folder: python fuzz_seeds.py FOLDER."""

import random
import sys
from itertools import product
from pathlib import Path

from mendcast.codec.annexb import join_units
from mendcast.codec.encoder import FramePlan
from mendcast.netem.bit_errors import BitErrors
from support.bitstream import Copy, Stream, se, u, ue
from support.clips import natural_pictures
from support.encoding import encode_all, encode_hiding
from support.x264 import x264_frames

END_OF_FRAME = b"\x09\xf0"
WIDTH, HEIGHT = 48, 46


def encoded_streams():
    pictures = natural_pictures(40, WIDTH, HEIGHT)[::7]
    for qp in (20, 30, 42):
        yield x264_frames(pictures, f"qp={qp}:ref=3:partitions=all:slice-max-mbs=3:keyint=5")
        yield x264_frames(pictures, f"crf={qp}:constrained-intra=1:slice-max-mbs=2:deblock=3,-2")
    for fmo, slices in product(("off", "dispersed", "interleaved"), ("row", 90)):
        plans = [
            FramePlan(qp=30, slices=slices, reference=1 + n // 4) for n in range(len(pictures))
        ]
        encoder, frames = encode_all(pictures, plans, fmo=fmo, references=2)
        yield [encoder.parameter_sets * frame.idr + frame.slices for frame in frames]


def hiding_streams(chance):
    pictures = natural_pictures(40, WIDTH, HEIGHT)[::7]
    for fmo, slices, idr in product(("off", "dispersed"), ("row", None), (False, True)):
        encoder, frames = encode_hiding(pictures, qp=26, slices=slices, idr=idr, fmo=fmo)
        damage = BitErrors(3e-4, chance).damage
        yield [encoder.parameter_sets * each.idr + [*map(damage, each.slices)] for each in frames]


def written_streams():
    patterns = [ue(0, 1, 0), ue(1), ue(2, 0, 1), *(ue(n) + "0" + ue(0) for n in (3, 4, 5))]
    for pattern in [*patterns, ue(6, 3) + "0110"]:
        stream = Stream(2, 2, groups=ue(1) + pattern, redundancy=True, gaps=True)
        cycle = u(3, 2) if pattern in patterns[3:] else ""
        yield [
            [*stream.sets(), stream.slice(0, [9], idr=True, cycle=cycle)],
            [
                stream.slice(1, [Copy()], first=n % 4, redundant=n // 4, cycle=cycle)
                for n in range(6)
            ],
            [stream.slice(5, [Copy(1, (900, -70))], first=3, cycle=cycle)],
        ]
    for order, count in ((ue(0, 0), u(4, 2)), (ue(1) + "0" + se(-1, 1) + ue(2) + se(2, 4), se(1))):
        stream = Stream(1, 2, order=order, frames_only=False, profile=77, crop=(1, 1, 1, 1))
        commands = [(4, 2, 6, 0), (3, 1, 1), (1, 0, 2, 0), (5,)]
        yield [[*stream.sets(), stream.slice(0, [9], idr=True, order=count)]] + [
            [
                stream.slice(
                    n + 1, [Copy(), Copy(2)], order=count, marking=each, changes=(2, 0, 0, 1)
                )
            ]
            for n, each in enumerate(commands)
        ]


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    chance = random.Random(1)
    for number, frames in enumerate([*encoded_streams(), *written_streams()]):
        for loss in (0, 0.15, 0.3, 0.6):
            kept = [
                unit
                for frame in frames
                for unit in (*frame, END_OF_FRAME)
                if unit[0] & 31 > 5 or chance.random() >= loss
            ]
            method = bytes([chance.randrange(64)])
            (folder / f"seed-{number}-{loss}").write_bytes(method + join_units(kept))
    for number, frames in enumerate(hiding_streams(chance)):
        stream = join_units(unit for frame in frames for unit in (*frame, END_OF_FRAME))
        for method in (64, 192):
            first = bytes([method + chance.randrange(32)])
            (folder / f"hiding-{number}-{method}").write_bytes(first + stream)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
