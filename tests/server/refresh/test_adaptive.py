import numpy as np

from mendcast.server.refresh.adaptive import moved_on


def test_damage_in_a_still_picture_is_ranked_where_it_is():
    damage = np.random.default_rng(1).random((4, 5), np.float32)
    assert np.allclose(moved_on(damage, np.zeros((8, 10, 2), np.int16)), damage)


def test_damage_goes_along_with_what_moves():
    damage, wanted = np.zeros((2, 4, 5), np.float32)
    damage[1, 1] = 8
    wanted[2, 2:4] = 4
    # Vectors point back: this picture moves 24 pixels to the right and 16 down.
    motion = np.full((8, 10, 2), (-4 * 24, -4 * 16), np.int16)
    assert np.array_equal(moved_on(damage, motion), wanted)
