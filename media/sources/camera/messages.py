"""What passes between the grabber and its parent."""

import struct

MODE = struct.Struct("<HHdd?")  # sent once: width, height, real and claimed frame rate, MJPEG
GRABBED_AT = struct.Struct("<d")  # seconds; the I420 planes follow
USUAL_FPS = 30
SAME_RATE = 0.1  # rates that differ by a smaller share count as one
