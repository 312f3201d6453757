"""Judging a student's work."""
