"""The steps that a teacher may add to an exercise: importance, simulation and comparison."""
