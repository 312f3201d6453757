"""Locators say where the parts of a table are, and what its marks mean. They decide no verdict.

`search` finds a table of any layout. `filled` finds its rows by their formula, and `frames` by
their looks. `marks` reads their states, `products` and `system` pick those columns, and `matching`
tells which elements each column stands for. `readings` weighs what was found, and `answer` picks
the result. `exercise` knows where an exercise keeps these things.
"""
