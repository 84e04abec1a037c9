"""The report of `mendcast reproduce`: a chapter for each paper."""
