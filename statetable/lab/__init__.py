"""A lab: a class that hands in its work to the teacher's computer, and the folder that keeps it."""
