"""The pages of a lab: a student's own, and the teacher's."""
