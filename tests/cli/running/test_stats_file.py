import asyncio
import json
import os
from itertools import count

import pytest

from mendcast.cli.running import stats_file as module
from mendcast.cli.running.stats_file import stats_file
from mendcast.common.errors import MediaError


class Figures:
    def __init__(self, padding=0):
        self.lines, self._padding = 0, padding

    def __call__(self):
        self.lines += 1
        return {"line": self.lines, " " * self._padding: None}

    async def more(self, lines):
        goal = self.lines + lines
        for tries in count():
            if self.lines >= goal:
                return
            assert tries < 30_000
            await asyncio.sleep(0.001)


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(module, "_SECONDS", 0)


async def test_a_pipe_with_no_reader_or_a_stuck_one_loses_only_lines(tmp_path, caplog):
    os.mkfifo(path := tmp_path / "stats")
    figures = Figures(padding=3000)
    async with stats_file(str(path), figures):
        await figures.more(3)
        reading = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        await figures.more(400)
    numbers = [json.loads(line)["line"] for line in os.read(reading, 1 << 21).splitlines()]
    os.close(reading)
    assert 1 < len(numbers) < 400
    assert numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    assert caplog.text == ""


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
async def test_a_full_disk_is_reported_once(caplog):
    figures = Figures()
    async with stats_file("/dev/full", figures):
        await figures.more(5)
    assert caplog.text.count("No space left") == 1


async def test_a_bad_path_is_refused_at_the_start(tmp_path):
    with pytest.raises(MediaError, match="No such file"):
        await stats_file(str(tmp_path / "missing" / "stats"), dict).__aenter__()
