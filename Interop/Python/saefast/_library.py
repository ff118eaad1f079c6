"""saefast.h for ctypes, and columns to and from it."""

from __future__ import annotations

import math
import numbers
from array import array
from ctypes import CDLL, CFUNCTYPE, POINTER, Structure, c_char_p, c_double, c_int32, c_int64, c_void_p
from pathlib import Path
from typing import Any


class Column(Structure):
    _fields_ = [
        ("name", c_char_p), ("numbers", POINTER(c_double)), ("texts", POINTER(c_char_p)), ("codes", POINTER(c_int32)),
        ("text_count", c_int64),
    ]


class TableView(Structure):
    _fields_ = [("name", c_char_p), ("columns", POINTER(Column)), ("column_count", c_int64), ("row_count", c_int64)]


Progress = CFUNCTYPE(c_int32, c_double, c_void_p)
library = CDLL(str(Path(__file__).with_name("libsaefast.so")))
library.saefast_last_error.restype = c_char_p


def encode(text: str) -> bytes:
    if "\0" in text:
        raise ValueError(f"{text!r} holds a NUL character.")
    return text.encode()


def _is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant") or value != value


def _is_exact(value: Any) -> bool:
    """A truth value, and a whole number that a double would round, go as text."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and not (isinstance(value, int) and abs(value) >= 2**53)


def column_of(name: str, values: Any) -> tuple[Column, int]:
    """The column, and its number of rows."""
    if isinstance(values, (str, bytes)) or getattr(values, "ndim", 1) != 1:
        raise ValueError(f"The column {name!r} must be a sequence of values.")
    if getattr(getattr(values, "dtype", None), "char", "") in ("d", "f", "i", "h", "b") and not hasattr(values, "_mask"):
        doubles = array("d", getattr(values, "values", values).astype("=f8").tobytes())
    else:
        cells = [None if _is_missing(value) else value for value in (values.tolist() if hasattr(values, "tolist") else values)]
        if not all(value is None or _is_exact(value) for value in cells):
            texts = [None if value is None else encode(str(value).removesuffix(" 00:00:00")) for value in cells]
            return Column(encode(name), None, (c_char_p * len(texts))(*texts), None, len(texts)), len(texts)
        doubles = array("d", (math.nan if value is None else value for value in cells))
    return Column(encode(name), (c_double * len(doubles)).from_buffer(doubles), None, None, 0), len(doubles)


def columns_in(table: TableView) -> dict[str, list[Any]]:
    """A missing number is NaN, and a missing text None."""
    columns: dict[str, list[Any]] = {}
    for column in table.columns[: table.column_count]:
        if column.numbers:
            columns[column.name.decode()] = column.numbers[: table.row_count]
        else:
            texts = [text.decode() for text in column.texts[: column.text_count]] + [None]
            columns[column.name.decode()] = [texts[code] for code in column.codes[: table.row_count]]
    return columns
