"""How the rate is split between picture, parity and resends."""
