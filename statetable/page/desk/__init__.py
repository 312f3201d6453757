"""The pages for one's own computer: the solver, the two checks, and the teacher's class.

Only the holder of the secret may open them, because they give the answers.
"""
