"""The bad network: seeded link models and a UDP relay that applies them."""
