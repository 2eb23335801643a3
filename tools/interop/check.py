"""Runs the calls of schema_rcsv() in the real tools, and compares every value."""

import datetime as dt
import decimal
import functools
import json
import math
import os
import sys
import warnings
from collections.abc import Callable
from typing import Any

import csvy
import duckdb
import frictionless
import pandas as pd
import polars as pl
from pyspark.sql import SparkSession

Case = dict[str, Any]
Table = tuple[list[str], list[Any]]

MICROSECOND = dt.timedelta(microseconds=1)


def shown(value: Any) -> str | None:
    """A value as write.R spells it."""
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | decimal.Decimal):
        return f"{float(value):.17g}".replace("inf", "Inf").replace("nan", "NaN")
    if isinstance(value, dt.datetime):
        return str(round(value.timestamp() * 1e6))
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    return str(value // MICROSECOND if isinstance(value, dt.timedelta) else value)


def read_duckdb(call: str, _: Case) -> Table:
    result = duckdb.sql(call)
    return result.columns, result.fetchall()


def read_polars(call: str, _: Case) -> Table:
    table = eval(call, {"pl": pl})
    return table.columns, table.rows()


def holds_dates(column: pd.Series) -> bool:
    """pandas has no type for dates, so they come as midnights without a zone."""
    is_naive = column.dtype.kind == "M" and column.dt.tz is None
    return is_naive and column.equals(column.dt.normalize())


def read_pandas(call: str, _: Case) -> Table:
    with warnings.catch_warnings(action="error"):
        table = eval(call, {"pd": pd})
    columns = [column.dt.date if holds_dates(column) else column for _, column in table.items()]
    values = [[None if pd.isna(value) else value for value in it.tolist()] for it in columns]
    return list(table.columns), list(zip(*values))


@functools.cache
def spark() -> SparkSession:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    session = builder.config("spark.ui.showConsoleProgress", "false").getOrCreate()
    session.sparkContext.setLogLevel("OFF")
    return session


def read_spark(call: str, _: Case) -> Table:
    table = eval(call, {"spark": spark()})
    return table.columns, table.collect()


def decoded(field: dict[str, Any], value: Any) -> Any:
    """A descriptor only says what codes and counts mean, so this applies what it says."""
    description = field.get("description", "")
    if value is None:
        return None
    if field["type"] == "integer" and "categories" in field:
        return next(it["label"] for it in field["categories"] if it["value"] == value)
    if description.startswith("Days"):
        return dt.date(1970, 1, 1) + dt.timedelta(days=float(value))
    if description.startswith("Seconds"):
        return dt.timedelta(seconds=float(value))
    if description.startswith("Fractions"):
        return dt.timedelta(days=float(value))
    if description.startswith("A duration"):
        hours, minutes, seconds = map(float, value.split(":"))
        size = abs(hours) * 3600 + minutes * 60 + seconds
        return dt.timedelta(seconds=math.copysign(size, hours))
    return value


def read_frictionless(call: str, case: Case) -> Table:
    descriptor = json.loads(call)
    folder = case["path"] if os.path.isdir(case["path"]) else ""
    rows = []
    assert "/profiles/2.0/" in descriptor["$schema"]
    for part in descriptor.get("resources", [descriptor]):
        assert part["encoding"] == "utf-8" and "delimiter" in part["dialect"]
        resource = frictionless.Resource.from_descriptor(part, basepath=folder)
        report = resource.validate(frictionless.Checklist(skip_errors=["blank-row"]))
        assert report.valid, report.flatten(["rowNumber", "fieldName", "message"])[:3]
        fields = part["schema"]["fields"]
        rows += [list(map(decoded, fields, row.to_list())) for row in resource.read_rows()]
    return [field["name"] for field in fields], rows


READERS: dict[str, Callable[[str, Case], Table]] = {
    "duckdb": read_duckdb,
    "polars": read_polars,
    "pandas": read_pandas,
    "spark": read_spark,
    "frictionless": read_frictionless,
}

# What each tool cannot keep, as the right value and the one that it gives; "?" is a case's marker
# of missing values. The vignette on other tools lists these.
LOSSES: dict[str, dict[str, str | None]] = {
    "duckdb": {},
    "polars": {"?": None},
    "pandas": {"?": None, "": None, "NaN": None},
    "spark": {"?": None},
    "frictionless": {"?": None, "": None, "=1+1": "'=1+1"},
}


def differences(tool: str, case: Case) -> list[str]:
    names, rows = READERS[tool](case["calls"][tool], case)
    if names != case["names"] or len(rows) != len(case["values"][0]):
        return [f"found {len(rows)} rows of {names}"]
    losses = LOSSES[tool]
    found = [tuple(map(shown, row)) for row in rows]
    wanted = list(zip(*case["values"]))
    # Spark reads the files of a folder in any order.
    if tool == "spark":
        found, wanted = (sorted(it, key=lambda row: str(row[2:] or row)) for it in (found, wanted))
    return [
        f"{name}: expected {right!r:.80}, found {value!r:.80}"
        for row, right_row in zip(found, wanted)
        for name, value, right in zip(names, row, right_row)
        if value not in (right, losses.get(right, right))
    ]


def csvy_differences(case: Case) -> list[str]:
    """pycsvy must load our CSVY, and frictionless must accept its schema and its body."""
    found = []
    for path in ["commented.csvy", "bare.csvy"]:
        table, header = csvy.read_to_dataframe(path)
        names = [field["name"] for field in header["schema"]["fields"]]
        if not names == list(table) == case["names"] or len(table) != len(case["values"][0]):
            found.append(f"{path}: found {len(table)} rows of {list(table)}")
        found += frictionless.Schema.validate_descriptor(header["schema"]).flatten(["message"])
    for stem, delimiter in [("body", ","), ("comma", ";")]:
        schema = frictionless.Schema.from_descriptor(f"{stem}.json")
        control = frictionless.formats.CsvControl(delimiter=delimiter)
        report = frictionless.Resource(f"{stem}.csv", schema=schema, control=control).validate()
        found += report.flatten(["rowNumber", "fieldName", "message"])
    return found


def main(folder: str, *tools: str) -> int:
    os.chdir(folder)
    with open("cases.json", encoding="utf-8") as file:
        cases = json.load(file)
    checks = {
        f"{tool} {name}": functools.partial(differences, tool, case)
        for tool in READERS
        for name, case in cases.items()
        if tool in case["calls"]
    }
    checks["csvy plain"] = functools.partial(csvy_differences, cases["plain"])
    checks = {name: it for name, it in checks.items() if not tools or name.split()[0] in tools}
    failed = 0
    for name, check in checks.items():
        try:
            found = check()
        except Exception as error:
            found = [f"{type(error).__name__}: {str(error)[:400]}"]
        failed += bool(found)
        print(f"{name}: {'FAILED' if found else 'ok'}", *found[:10], sep="\n  ")
    print(f"{len(checks) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
