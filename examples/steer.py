"""Watch examples/rover.py and steer it: W and S drive, A and D turn, space stops, Q quits.

python examples/steer.py :5004
python examples/rover.py localhost:5004
"""

import struct
import sys
from contextlib import suppress

import cv2
import numpy as np

from mendcast.api import BlockingReceiver, Frame

COMMAND, POSE = struct.Struct("!bb"), struct.Struct("!fff")
# Throttle and steering. Each holds until the next key.
KEYS = {"w": (1, 0), "s": (-1, 0), "a": (1, -1), "d": (1, 1), " ": (0, 0)}


def show(frame: Frame) -> None:
    image, text = frame.to_ndarray("bgr24"), f"age {1000 * (frame.age or 0):.0f} ms"
    if frame.metadata is not None:
        x, y, _heading = POSE.unpack(frame.metadata)
        text += f"  at {x:.0f}, {y:.0f}"
    cv2.putText(image, text, (10, 25), cv2.FONT_HERSHEY_SIMPLEX, 0.6, (255, 255, 255), 2)
    cv2.imshow("steer", image)


with suppress(KeyboardInterrupt), BlockingReceiver(sys.argv[1]) as receiver:
    print(f"listening on port {receiver.port}", flush=True)
    cv2.imshow("steer", np.zeros((320, 480), np.uint8))
    command = KEYS[" "]
    while (key := chr(cv2.waitKey(1) & 0xFF).lower()) != "q":
        # Commands say the whole state and are repeated, so one that is dropped does no harm.
        command = KEYS.get(key, command)
        receiver.send_message(COMMAND.pack(*command))
        with suppress(TimeoutError):
            if frame := receiver.read(timeout=0.05):
                show(frame)
    receiver.send_message(COMMAND.pack(*KEYS[" "]))
