"""Turns the stages of a plan file into a DataFrame."""

from __future__ import annotations

from functools import reduce
from typing import TypedDict

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as sql
from pyspark.sql.types import StringType, StructField, StructType


def _strings(*names: str) -> StructType:
    return StructType([StructField(name, StringType()) for name in names])


TERM = _strings("kind", "value", "datatype", "language")
GRAPH = _strings("subject", "predicate", "object", "datatype", "language", "graph", "object_kind")


class Stage(TypedDict, total=False):
    op: str
    columns: list[str]
    graph: bool
    inputs: list[Stage]
    leaf: int
    parts: int


class Builder:
    """Names the columns by number, since Spark would misread the dots and the case in variables."""

    def __init__(self, spark: SparkSession, leaf_format: str) -> None:
        self.spark, self.leaf_format = spark, leaf_format
        self.numbers: dict[str, int] = {}

    def result(self, root: Stage) -> DataFrame:
        frame = self.frame(root)
        return frame if root.get("graph") else frame.toDF(*root["columns"])

    def names(self, stage: Stage) -> list[str]:
        return [f"c{self.numbers.setdefault(variable, len(self.numbers))}" for variable in stage["columns"]]

    def frame(self, stage: Stage) -> DataFrame:
        inputs = [self.frame(child) for child in stage.get("inputs", [])]
        match stage["op"]:
            case "leaf":
                return self.leaf(stage)
            case "union":
                return reduce(lambda a, b: a.union(b), [self.select(frame, stage) for frame in inputs])
            case "join" | "left-join":
                return self.select(_join(inputs[0], inputs[1], "inner" if stage["op"] == "join" else "left"), stage)
            case "distinct":
                return self.select(inputs[0], stage).distinct()
            case "project":
                return self.select(inputs[0], stage)
            case "quads":
                return _quads(inputs[0], self.names(stage))
        raise ValueError(f"the plan has the unknown operation {stage['op']!r}")

    def leaf(self, stage: Stage) -> DataFrame:
        schema = GRAPH if stage.get("graph") else StructType([StructField(name, TERM) for name in self.names(stage)])
        return self.spark.read.load(format=self.leaf_format, schema=schema, leaf=stage["leaf"], parts=stage["parts"])

    def select(self, frame: DataFrame, stage: Stage) -> DataFrame:
        if stage.get("graph"):
            return frame
        return frame.select([_term(frame, name).alias(name) for name in self.names(stage)])


def _term(frame: DataFrame, name: str) -> Column:
    return sql.col(name) if name in frame.columns else sql.lit(None).cast(TERM)


def _join(left: DataFrame, right: DataFrame, how: str) -> DataFrame:
    shared = [name for name in left.columns if name in right.columns]
    return left.join(right, shared or sql.lit(True), how)


def _marked(term: Column) -> Column:
    return sql.when(term["kind"] == "blank", sql.concat(sql.lit("_:"), term["value"])).otherwise(term["value"])


def _quads(frame: DataFrame, names: list[str]) -> DataFrame:
    s, p, o, g = (_term(frame, name) for name in names)
    columns = [_marked(s), p["value"], _marked(o), o["datatype"], o["language"], _marked(g), o["kind"]]
    return frame.select(columns).toDF(*GRAPH.names)
