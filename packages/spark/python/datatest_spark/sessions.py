"""Gives the test's session to a job that asks for one, and keeps the job from stopping it."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from pyspark.sql import SparkSession

from .engine import ApiClasses
from .errors import UsageError

# A job names its cluster's catalog and files, and must get the test's all the same.
NOT_FOR_A_JOB = ("spark.sql.catalog.spark_catalog", "spark.sql.warehouse.dir", "spark.master", "spark.remote")

active: SparkSession | None = None


def current() -> SparkSession:
    if active is None:
        raise UsageError("There is no Spark session here: only the driver has one, and only during a test.")
    return active


def install(classes: ApiClasses) -> None:
    def get_or_create(builder: Any) -> SparkSession:
        spark = current()
        for key, value in builder._options.items():
            # As on a cluster, a running session takes only the settings that can still change.
            with suppress(Exception):
                if key not in NOT_FOR_A_JOB:
                    spark.conf.set(key, value)
        return spark

    for session in {SparkSession, classes.session}:
        patched: Any = session
        patched.Builder.getOrCreate = patched.Builder.create = get_or_create
        patched.stop = lambda _: None
