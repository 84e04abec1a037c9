"""mendcast cameras"""

from ..common.errors import MediaError


def cameras() -> None:
    """List the cameras of this machine.

    Example:

        mendcast cameras
    """
    from ..server.sources.camera.devices import list_cameras

    found = list_cameras()
    if not found:
        raise MediaError("no camera found")
    for number, camera in enumerate(found):
        device = "" if camera.device.isdecimal() else camera.device
        print(f"camera:{number}  {device}  {camera.description}".rstrip())
