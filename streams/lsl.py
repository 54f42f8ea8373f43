"""The one door to liblsl. It keeps discovery on this machine unless a process opts into the lab network."""

import os
import re
import sys
import time
from collections.abc import Sequence
from functools import cache
from typing import Any

from ..processors.errors import MyogloveError

_COMMON = """
[ports]
IPv6 = disable
PortRange = 128
[log]
level = -3
[tuning]
MulticastMinRTT = 0.02
UnicastMinRTT = 0.1
MulticastMaxRTT = 0.5
UnicastMaxRTT = 0.5
"""
"""Each query of a search holds a port for its MaxRTT. One that is sent just as the search ends is waited for, which
holds up the search, or the closing of an inlet that has lost its stream. By default that would be for 5 s."""
_THIS_MACHINE = """
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
Interfaces = {127.0.0.1}
"""
_LOCAL_NETWORK = """
[multicast]
ResolveScope = link
"""

_lab_peers: Sequence[str] | None = None


def open_to_lab(peers: Sequence[str] = ()) -> None:
    """Lets this process find streams on the local network and on `peers`. Call it before any other use of LSL."""
    global _lab_peers
    if in_use():
        raise RuntimeError("liblsl reads its configuration once, and this process has already used it")
    _lab_peers = peers


def in_use() -> bool:
    return library.cache_info().currsize > 0


@cache
def library() -> Any:
    """pylsl, configured. liblsl would broadcast to the whole site otherwise, so never use pylsl directly."""
    try:
        import pylsl

        pylsl.set_config_content(configuration())
    except (ImportError, OSError, RuntimeError) as error:
        reason = "is older than 1.17.7" if isinstance(error, NotImplementedError) else "could not be loaded"
        where = f" from PYLSL_LIB={os.environ['PYLSL_LIB']}" if "PYLSL_LIB" in os.environ else ""
        raise MyogloveError(
            f"The LSL library (liblsl){where} {reason}. Offline commands still work.\n"
            "Install it from github.com/sccn/liblsl/releases or conda-forge, and set PYLSL_LIB to its path."
        ) from None
    return pylsl


def now() -> float:
    """The LSL clock, in seconds."""
    return library().local_clock()


def sleep_until(moment: float) -> None:
    time.sleep(max(0.0, moment - now()))


def give_way() -> None:
    """Lets whoever a push has woken run first. Bookkeeping after this then adds nothing to a decision's delay."""
    if sys.platform == "win32":
        time.sleep(0)
    else:
        os.sched_yield()


def configuration() -> str:
    """This process's settings, in the form of liblsl's `lsl_api.cfg`."""
    session = os.environ.get("MYOGLOVE_LSL_SESSION") or "default"
    if not re.fullmatch(r"[\w.-]+", session, re.ASCII):  # liblsl falls back on broadcasting if one line is wrong
        raise MyogloveError(f"MYOGLOVE_LSL_SESSION takes letters, digits, dots and dashes, got {session!r}.")
    scope, peers = _THIS_MACHINE if _lab_peers is None else _LOCAL_NETWORK, ["127.0.0.1", *(_lab_peers or ())]
    return f"{_COMMON}{scope}[lab]\nKnownPeers = {{{', '.join(peers)}}}\nSessionID = {session}\n"
