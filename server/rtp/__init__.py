"""Encoded frames in, RTP and RTCP packets out."""
