"""Small area estimation and sample design.

Each function runs the saefast command of its name, and gives the same numbers. Its keywords are the command's options, with
underscores for hyphens. A column is given by its name, a flag as True, several values as a list, and a file as a pandas frame or a
dictionary of arrays. ``progress`` takes a function that is told the share of the work that is done.
"""

from __future__ import annotations

from typing import Any

from ._run import InputError, Result, SaeFastError, SaeFastWarning, Table, run

__all__ = [
    "InputError", "Result", "SaeFastError", "SaeFastWarning",
    "allocate", "estimate", "methods", "sample", "simulate", "stratify", "two_stage",
]


def estimate(
    formula: str, survey: Table | None = None, areas: Table | None = None, population: Table | None = None, **options: Any
) -> Result:
    """Estimate every area, sampled or not, with errors and intervals."""
    return run("estimate", formula=formula, survey=survey, areas=areas, population=population, **options)


def stratify(frame: Table, **options: Any) -> Result:
    """Cut a frame into the strata that need the smallest sample."""
    return run("stratify", frame=frame, **options)


def allocate(table: Table, **options: Any) -> Result:
    """Share a sample among strata."""
    return run("allocate", table=table, **options)


def two_stage(**options: Any) -> Result:
    """Find the best number and size of clusters for a budget."""
    return run("two-stage", **options)


def sample(frame: Table, **options: Any) -> Result:
    """Draw a probability sample."""
    return run("sample", frame=frame, **options)


def simulate(population: Table, **options: Any) -> Result:
    """Measure methods and designs on many samples from a known population."""
    return run("simulate", population=population, **options)


def methods() -> Result:
    """List the methods of estimate, with what each needs."""
    return run("methods")
