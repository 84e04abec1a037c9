"""Intra refresh: which macroblocks stop predicting from a picture that may be damaged."""
