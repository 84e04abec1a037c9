"""mendcast cameras"""

from ..common.errors import MediaError


def cameras() -> None:
    """List the cameras of this machine.

    Example: run `mendcast cameras`, then `mendcast send camera:1 HOST:5004`.
    """
    from ..media.sources.camera.devices import list_cameras

    found = list_cameras()
    if not found:
        raise MediaError("no camera found")
    for number, camera in enumerate(found):
        device = "" if camera.device.isdecimal() else camera.device
        print(f"camera:{number}  {device}  {camera.description}".rstrip())
