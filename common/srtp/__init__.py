"""SRTP under a shared passphrase; docs/security.md gives the design."""
