"""Random states of a system, drawn so that even its rare failures are seen.

A batch of states is a Boolean matrix `down`, with a row for each variable and a column for each
state. Nothing here solves the system: the structure function is only ever evaluated.
"""
