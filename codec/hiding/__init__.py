"""Indicators hidden in coefficient parities, for links that flip bits (Wang and Yang, 2004)."""
