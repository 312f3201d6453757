"""Tables as people save them, in xlsx or CSV: cells, headings, numbers and notes."""
