"""The judge: it takes a located table as it is given, and names the cell of each mistake.

`states`, `system`, `inputs`, `products` and `total` judge a step each, and `steps` takes them in
turn. A later step is judged on the author's own earlier values, so one mistake costs one step.
`mending` looks for the one change that would put a wrong result right.
"""
