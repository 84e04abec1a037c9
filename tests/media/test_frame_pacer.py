from mendcast.media.frame_pacer import FramePacer


def test_early_frames_wait_and_only_so_much_of_a_stall_is_won_back():
    pacer = FramePacer(interval=10, catch_up=15)
    ready = [100, 101, 125, 125, 200, 200, 200, 205]
    assert [pacer.take_turn(now) for now in ready] == [100, 110, 120, 130, 185, 195, 205, 215]
