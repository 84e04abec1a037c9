"""The benchmarks' network namespaces, and a way for a test to step into one."""

import ctypes
import runpy
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

TwoModems = runpy.run_path(Path(__file__).parents[2] / "benchmarks/system/namespaces.py")[
    "TwoModems"
]
_CLONE_NEWNET = 0x40000000


@contextmanager
def two_modems():
    with ExitStack() as closing:
        try:
            network = TwoModems(closing)
        except subprocess.CalledProcessError:
            pytest.skip("needs root, and a kernel with network namespaces, NAT and IPv6")
        yield network


@contextmanager
def inside(host):
    """For this thread and those that it starts. A socket stays where it was made."""

    def enter(namespace):
        assert ctypes.CDLL(None).setns(namespace.fileno(), _CLONE_NEWNET) == 0

    with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{host.name}") as there:
        enter(there)
        try:
            yield
        finally:
            enter(home)
