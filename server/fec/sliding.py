"""Parity over every packet that the receiver may still lack, so one frame's spare mends another."""

from ...common.fec.cauchy import SPAN
from .across import parity_payloads
from .base import ParityJob, Protected


class SlidingWindow:
    sliding = True

    def protect(self, job: ParityJob) -> Protected:
        if not job.parity:
            return Protected(job.packets, [])
        window = [*job.unacknowledged, *job.packets][-SPAN:]
        rows = range(job.first_row, job.first_row + job.parity)
        return Protected(job.packets, parity_payloads(window, rows))
