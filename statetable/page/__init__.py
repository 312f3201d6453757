"""The page that `serve` shows: a thin layer over the public functions."""
