"""An OpenCV webcam loop as a sender: python examples/webcam.py HOST:5004"""

import sys

import cv2

from mendcast.api import BlockingSender

camera = cv2.VideoCapture(0)
with BlockingSender(sys.argv[1], fps=camera.get(cv2.CAP_PROP_FPS) or 30) as sender:
    while (image := camera.read()[1]) is not None:
        sender.send(image, "bgr24")
