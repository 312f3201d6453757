"""Judging a student's state table, in three parts.

`locate` says where things are and what the marks mean. It may guess, and decides no verdict.
`judge` goes through the steps of the table that was located, and names the cell of each mistake.
`proof` checks the answer against the model itself. It imports neither of the others, and no pass
is given without it.

`verdict` runs the three in turn, and `blame` runs them again on a mended workbook, to prove where
a mistake lies. The other modules hold facts that all three may use.
"""
