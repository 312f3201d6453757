"""Locators say where the parts of a table are, and what its marks mean. They decide no verdict.

`search` finds a table of any layout: `frames` finds its rows, `marks` reads their states, `lines`
picks the probabilities and the system's state, `matching` tells which elements each column stands
for, and `answer` picks the result. `exercise` knows where an exercise keeps these things.
"""
