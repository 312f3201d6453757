"""A course's work: checking answers, setting variants and grading what comes back."""
