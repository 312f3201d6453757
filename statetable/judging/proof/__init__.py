"""The proof of a pass. It takes what the locator and the judge believe as a claim, and tests it.

`claim` tests that the states were enumerated, and that the answer is right and live. `rivals` tests
that no other figure could be the author's answer: `facts` finds what each one is, and
`accounts` says which facts will do. `reading` tests a table before faults are reported in it.
None of them imports `locate` or `judge`.
"""
