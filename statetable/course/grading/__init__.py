"""Grading a folder: finding the files, judging each, and writing the marks down."""
