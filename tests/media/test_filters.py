import gc
import weakref

from av import VideoFrame

from mendcast.media.filters import FilterChain


def test_a_chain_is_freed_without_the_collector_and_its_frames_outlive_it():
    frame = VideoFrame.from_bytes(bytes([7, 7, 7, 255]) * 64 * 48, 64, 48)
    gc.disable()
    try:
        chain = FilterChain(frame, [("scale", "32:24")])
        chain.push(frame)
        scaled, graph = chain.pull(), weakref.ref(chain._graph)
        del chain
        assert graph() is None
    finally:
        gc.enable()
    assert scaled.to_ndarray()[..., 0].tolist() == [[7] * 32] * 24
