"""A network camera on loopback, by GStreamer's RTSP server. For the system's Python.

Arguments: PORT WIDTH COLOUR, the last as AARRGGBB. The URL is rtsp://127.0.0.1:PORT/live.
"""

import sys

import gi

gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

port, width, colour = sys.argv[1:]
Gst.init(None)
factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch(
    f"( videotestsrc is-live=true pattern=solid-color foreground-color=0x{colour}"
    f" ! video/x-raw,format=I420,width={width},height={int(width) * 3 // 4},framerate=30/1"
    " ! x264enc tune=zerolatency key-int-max=10 ! rtph264pay name=pay0 )"
)
server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
server.get_mount_points().add_factory("/live", factory)
server.attach(None)
GLib.MainLoop().run()
