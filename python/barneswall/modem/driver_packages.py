# SPDX-License-Identifier: GPL-3.0-or-later
"""Which radios' drivers are installed. It lists files, and neither loads one nor seeks a radio."""

import ctypes
import ctypes.util
import os
import shutil
import sys
from pathlib import Path

from gnuradio import gr

# SoapySDR's name for a driver: what its module's file name holds, and Debian's name for it.
_SOAPY = {
    "hackrf": ("hackrf", "hackrf"),
    "rtlsdr": ("rtlsdr", "rtlsdr"),
    "lime": ("lms7", "lms7"),
    "plutosdr": ("pluto", "plutosdr"),
    "airspy": ("airspy", "airspy"),
    "bladerf": ("bladerf", "bladerf"),
    "uhd": ("uhd", "uhd"),
    "remote": ("remote", "remote"),
}
_COMMON = "hackrf", "rtlsdr", "lime", "plutosdr"


def _install(debian: str, conda: str) -> str:
    if Path(sys.prefix, "conda-meta").is_dir():
        return f"conda install -c conda-forge {conda}"
    return f"sudo apt install {debian}"


def _soapy_modules() -> list[str] | None:
    """Their file names in lower case, or None if SoapySDR cannot be asked."""
    try:
        library = ctypes.CDLL(ctypes.util.find_library("SoapySDR") or "SoapySDR")
    except OSError:
        return None
    count = ctypes.c_size_t()
    library.SoapySDR_listModules.restype = ctypes.POINTER(ctypes.c_char_p)
    paths = library.SoapySDR_listModules(ctypes.byref(count))
    names = [Path(os.fsdecode(path)).name.lower() for path in paths[: count.value]]
    library.SoapySDRStrings_clear(ctypes.byref(paths), count)
    return names


def soapy_fix(driver: str) -> str | None:
    """What to install for `soapy:driver=...`, if that is a known one and is missing."""
    if driver not in _SOAPY or (modules := _soapy_modules()) is None:
        return None
    mark, package = _SOAPY[driver]
    if any(mark in name for name in modules):
        return None
    fix = _install(*2 * [f"soapysdr-module-{package}"])
    lacking = driver == "plutosdr" and "apt" in fix
    return fix + " (Debian 12 has none: build SoapyPlutoSDR)" * lacking


def uhd_fix() -> str | None:
    """What to install for a USRP, which must be sent its firmware and its FPGA's image."""
    folders = [f"{prefix}/share/uhd/images" for prefix in (gr.prefix(), "/usr/local")]
    folders += filter(None, os.environ.get("UHD_IMAGES_DIR", "").split(os.pathsep))
    if any(any(Path(folder).glob("usrp*")) for folder in folders):
        return None
    tools = "" if shutil.which("uhd_find_devices") else _install("uhd-host", "uhd") + " && "
    return f"{tools}sudo uhd_images_downloader"


def fixes() -> dict[str, str | None]:
    """For `doctor`: each common radio's `--device`, and what it still needs."""
    return {"uhd": uhd_fix()} | {f"soapy:driver={name}": soapy_fix(name) for name in _COMMON}
