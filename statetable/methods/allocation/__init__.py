"""Redundancy allocation: the whole numbers of copies that reach a target at the least cost."""
