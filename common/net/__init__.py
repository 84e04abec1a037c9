"""Addresses, UDP sockets and timers."""
