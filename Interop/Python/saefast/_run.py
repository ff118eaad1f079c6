"""One run of a command."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from ctypes import POINTER, byref, c_char_p, c_int64, c_void_p
from dataclasses import dataclass
from typing import Any, Protocol

from ._library import Progress, TableView, column_of, columns_in, encode, library

_BAD_INPUT = 2


class Table(Protocol):
    """A pandas frame, or a dictionary of columns."""

    def items(self) -> Any: ...


class SaeFastError(RuntimeError):
    """A run failed."""


class InputError(SaeFastError, ValueError):
    """An option or a table is wrong."""


class SaeFastWarning(UserWarning):
    """What to know before relying on a result."""


@dataclass(frozen=True)
class Result:
    """Its tables are pandas frames if one went in, and else dictionaries of lists."""

    table: Any
    summary: dict[str, Any]
    warnings: list[str]
    tables: dict[str, Any]
    """Further tables, under the options that asked for them, such as ``assign=True``."""


def _in_python_terms(text: bytes) -> str:
    return re.sub(r"(?<![^ ])--([a-z][a-z-]*)", lambda found: f"`{found[1].replace('-', '_')}`", text.decode())


def _check(status: int) -> None:
    if status:
        raise (InputError if status == _BAD_INPUT else SaeFastError)(_in_python_terms(library.saefast_last_error()))


def _give(job: c_void_p, name: str, value: Any) -> list[Table]:
    """Passes one option on, and returns the tables in it."""
    parts = list(value) if isinstance(value, (list, tuple, range)) else [value]
    tables = {name if len(parts) == 1 else f"{name}{k + 1}": part for k, part in enumerate(parts) if hasattr(part, "items")}
    for label, table in tables.items():
        for heading, values in table.items():
            column, rows = column_of(str(heading), values)
            _check(library.saefast_job_add_column(job, encode(label), byref(column), c_int64(rows)))
    text = ",".join(tables or map(str, parts))
    _check(library.saefast_job_set_option(job, encode(name), encode("true" if value is True else text)))
    return list(tables.values())


def _work(job: c_void_p, result: c_void_p, progress: Callable[[float], None] | None) -> None:
    """The library has a thread of its own, so that this one can be interrupted."""
    done = [0.0]

    def note(share: float, _: object) -> int:
        done[0] = share
        return 0

    with ThreadPoolExecutor(1) as pool:
        try:
            work = pool.submit(lambda: _check(library.saefast_job_run(job, Progress(note), None, byref(result))))
            while not wait([work], 0.05).done:
                if progress:
                    progress(done[0])
            work.result()
        finally:
            library.saefast_job_cancel(job)


def run(command: str, /, progress: Callable[[float], None] | None = None, **options: Any) -> Result:
    job, result, count = c_void_p(), c_void_p(), c_int64()
    views, texts, summary = POINTER(TableView)(), POINTER(c_char_p)(), c_char_p()
    try:
        _check(library.saefast_job_create(encode(command), byref(job)))
        given = {name.replace("_", "-"): value for name, value in options.items() if value is not None and value is not False}
        inputs = [table for name, value in given.items() for table in _give(job, name, value)]
        _work(job, result, progress)
        _check(library.saefast_result_tables(result, byref(views), byref(count)))
        tables: dict[str, Any] = {view.name.decode().replace("-", "_"): columns_in(view) for view in views[: count.value]}
        _check(library.saefast_result_warnings(result, byref(texts), byref(count)))
        _check(library.saefast_result_summary(result, byref(summary)))
        doubts, account = [_in_python_terms(texts[k] or b"") for k in range(count.value)], json.loads(summary.value or b"")
    finally:
        library.saefast_result_destroy(result)
        library.saefast_job_destroy(job)
    if not all(isinstance(table, Mapping) for table in inputs):
        import pandas  # type: ignore

        tables = {name: pandas.DataFrame(columns) for name, columns in tables.items()}
    for doubt in doubts:
        warnings.warn(doubt, SaeFastWarning, stacklevel=3)
    return Result(tables.pop("result"), account, doubts, tables)
