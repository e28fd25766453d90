"""Telling the user which system library Qt lacks. Left to itself, Qt aborts the process."""

import ctypes
import os
import sys

from surveydesk.errors import SurveyDeskError

_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libglib-2.0.so.0": "libglib2.0-0",
}
_FOR_X11 = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def require_qt(window: bool) -> None:
    """Raise a `SurveyDeskError` unless Qt can paint, and with `window` also open one."""
    if sys.platform != "linux":
        return
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    on_x11 = window and (platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY")))
    needed = _ALWAYS | _FOR_X11 if on_x11 else _ALWAYS
    if missing := [library for library in needed if not _loads(library)]:
        raise SurveyDeskError(
            f"Qt needs system libraries that are missing: {', '.join(missing)}. "
            f"On Debian or Ubuntu, run: sudo apt-get install {' '.join(needed[library] for library in missing)}"
        )
    if on_x11 and not os.environ.get("DISPLAY"):
        raise SurveyDeskError("There is no display for the window. Without one, use `surveydesk adjust FILE`.")


if __name__ == "__main__":
    try:
        require_qt(window=False)
    except SurveyDeskError as error:
        sys.exit(str(error))
