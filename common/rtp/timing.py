"""Times that both ends must agree on, in seconds."""

# For how long the least delay counts. Were the receiver's least transit and the sender's least
# round trip from different times, a path that has grown longer would move the deadline with it.
DELAY_MEMORY = 20.0  # clock drift over this time stays within a few milliseconds
REPORT_GAP = 0.012  # the shortest between reports, unless a loss is to be told
