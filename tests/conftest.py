import os

from hypothesis import HealthCheck, settings

# Seeded and quick by default; STATETABLE_EXAMPLES=20000 makes the same tests a long fuzzing run.
examples = os.environ.get("STATETABLE_EXAMPLES")
settings.register_profile(
    "statetable",
    derandomize=not examples,
    max_examples=int(examples or 100),
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("statetable")
