"""An OpenCV webcam loop as a sender: python examples/webcam.py HOST:5004"""

import sys
from contextlib import suppress

import cv2

from mendcast.api import BlockingSender

camera = cv2.VideoCapture(0)
fps = camera.get(cv2.CAP_PROP_FPS) or 30
with suppress(KeyboardInterrupt), BlockingSender(sys.argv[1], fps=fps) as sender:
    while (image := camera.read()[1]) is not None:
        sender.send(image, "bgr24")
