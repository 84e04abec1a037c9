"""RTP and RTCP packets, and the H.264 payload format."""
