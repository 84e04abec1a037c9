"""A simulated rover that obeys examples/steer.py, and sends its pose with each frame.

python examples/steer.py :5004
python examples/rover.py localhost:5004
"""

import math
import struct
import sys
import threading
import time
from contextlib import suppress

import cv2
import numpy as np

from mendcast.api import BlockingSender

FPS, WIDTH, HEIGHT = 30, 480, 320
SPEED, TURN_RATE = 120, 2.0  # pixels and radians a second
DEAD_MAN = 0.5  # seconds without a command, after which it stops
COMMAND, POSE = struct.Struct("!bb"), struct.Struct("!fff")

throttle = steering = 0


def obey(sender: BlockingSender) -> None:
    global throttle, steering
    while True:
        try:
            if (command := sender.receive_message(timeout=DEAD_MAN)) is None:
                return
            throttle, steering = COMMAND.unpack(command)
        except (TimeoutError, struct.error):
            throttle = steering = 0


def drive(sender: BlockingSender) -> None:
    x, y, heading = WIDTH / 2, HEIGHT / 2, 0.0
    while True:
        heading += steering * TURN_RATE / FPS
        x = (x + throttle * SPEED / FPS * math.cos(heading)) % WIDTH
        y = (y + throttle * SPEED / FPS * math.sin(heading)) % HEIGHT
        image = np.full((HEIGHT, WIDTH, 3), (60, 110, 70), np.uint8)
        nose = round(x + 30 * math.cos(heading)), round(y + 30 * math.sin(heading))
        cv2.arrowedLine(image, (round(x), round(y)), nose, (0, 200, 255), 6, tipLength=0.5)
        sender.send(image, "bgr24", capture_time=time.time(), metadata=POSE.pack(x, y, heading))


with suppress(KeyboardInterrupt), BlockingSender(sys.argv[1], fps=FPS, data_max_age=0.25) as rover:
    threading.Thread(target=obey, args=(rover,), daemon=True).start()
    drive(rover)
