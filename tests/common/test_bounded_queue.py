import asyncio
import threading

import pytest

from mendcast.common.bounded_queue import BoundedQueue


def test_the_oldest_make_room_and_are_counted():
    queue = BoundedQueue(2)
    assert [queue.put(item) for item in "abcd"] == [[], [], ["a"], ["b"]]
    queue.end()
    assert ([queue.take() for _ in range(3)], queue.dropped) == (["c", "d", None], 2)


async def test_a_task_gets_what_another_thread_puts_and_a_timeout_loses_nothing():
    queue = BoundedQueue(1000)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(queue.get(), 0.001)
    thread = threading.Thread(target=lambda: [*map(queue.put, range(500)), queue.end()])
    thread.start()
    assert [await queue.get() for _ in range(501)] == [*range(500), None]
    thread.join()
