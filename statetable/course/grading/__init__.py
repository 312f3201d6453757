"""Grading: whose each file is, its verdict, its marked copy, and the gradebook."""
