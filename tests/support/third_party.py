"""A receiver on a virtual clock, fed with datagrams that a test has made."""


def play(receiver, arrivals, linger=1.0):
    """`arrivals` are (time, datagram). Gives (time, frame) for each picture shown."""
    shown, now = [], 0.0

    def serve():
        if job := receiver.next_job(now):
            shown.extend((now, frame) for frame in job())

    def wait(until):
        nonlocal now
        for _ in range(10_000):
            if (due := receiver.picture_due) > until:
                now = until
                return
            now = max(now, due)
            serve()
        raise AssertionError("the receiver never rests")

    for at, datagram in sorted(arrivals, key=lambda arrival: arrival[0]):
        wait(at)
        receiver.receive(datagram, now)
        serve()
    wait(now + linger)
    return shown
