from mendcast.codec.encoder import DEFAULT_EFFORT
from mendcast.server.video.effort import Effort


def test_effort_falls_while_frames_take_too_long_and_comes_back():
    effort, levels = Effort(frame_interval=0.04), []
    for seconds in (0.02, 0.035, 0.02, 0.005):
        for _ in range(60):
            effort.note_frame(seconds)
        levels.append(effort.level)
    assert levels == [DEFAULT_EFFORT, 0, 0, DEFAULT_EFFORT]
