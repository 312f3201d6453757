"""Redundancy allocation: the whole numbers of copies that reach a target at the least cost."""

from statetable.methods.allocation.cheapest import Allocation, Step, cheapest_copies

__all__ = ["Allocation", "Step", "cheapest_copies"]
