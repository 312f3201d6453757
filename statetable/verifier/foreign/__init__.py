"""Verification, against a model, of a workbook that somebody laid out in their own way."""

from statetable.verifier.foreign.hints import Hints, UnclearLayout

__all__ = ["Hints", "UnclearLayout"]
