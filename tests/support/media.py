"""Media files made and read by FFmpeg, through `av`."""

from fractions import Fraction

import av
import numpy as np

from mendcast.media.frames import picture_of

# Top left, top right, bottom left and bottom right.
QUADRANTS = np.array([[(220, 40, 30), (30, 200, 60)], [(20, 40, 210), (235, 235, 235)]], np.uint8)


def quadrants(width=64, height=48):
    """An RGB picture that shows orientation, range and matrix."""
    return QUADRANTS[np.arange(height) * 2 // height][:, np.arange(width) * 2 // width]


def write_video(path, images, codec="ffv1", pixels="yuv420p", times=None, rate=25, **choices):
    """`times` are milliseconds; `prepare(stream)` may tag it; the rest goes to `reformat`."""
    prepare = choices.pop("prepare", lambda stream: None)
    with av.open(f"file:{path}", "w") as container:
        stream = container.add_stream(codec, rate)
        stream.height, stream.width = images[0].shape[:2]
        stream.pix_fmt = pixels
        if times:
            stream.codec_context.time_base = Fraction(1, 1000)
        prepare(stream)
        for index, image in enumerate(images):
            frame = av.VideoFrame.from_ndarray(image, "rgb24").reformat(format=pixels, **choices)
            frame.pts = times[index] if times else index
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return str(path)


def read_frames(path):
    with av.open(f"file:{path}") as container:
        return list(container.decode(video=0))


def read_pictures(path):
    return [picture_of(frame) for frame in read_frames(path)]


def corner_colours(picture, format):
    """The RGB of each quadrant's centre, by the equations of BT.601 and BT.709."""
    y, u, v = (
        plane[len(plane) // 4 :: len(plane) // 2, plane.shape[1] // 4 :: plane.shape[1] // 2][
            :2, :2
        ]
        for plane in (plane.astype(float) for plane in picture.planes)
    )
    u, v = u - 128, v - 128
    if not format.full_range:
        y, u, v = (y - 16) * 255 / 219, u * 255 / 224, v * 255 / 224
    kr, kb = (0.2126, 0.0722) if format.matrix == 1 else (0.299, 0.114)
    red, blue = y + 2 * (1 - kr) * v, y + 2 * (1 - kb) * u
    return np.dstack([red, (y - kr * red - kb * blue) / (1 - kr - kb), blue])
