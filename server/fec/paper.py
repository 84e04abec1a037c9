"""The policy of Ma, Zhi and Song (2006): interleave at low loss, unequal parity at high loss."""

from .base import ParityJob, Protected
from .interleaved import Interleaved
from .unequal import UnequalParity

HIGH_LOSS = 0.005  # the paper tries 1e-4 to 1e-2, and does not say where it switches


class PaperPolicy:
    sliding = False

    def protect(self, job: ParityJob) -> Protected:
        scheme = UnequalParity() if job.channel.loss >= HIGH_LOSS else Interleaved()
        return scheme.protect(job)
