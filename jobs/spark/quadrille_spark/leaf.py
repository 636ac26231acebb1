"""The data source that reads one leaf of a plan: a partition for each of its parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import pyarrow as pa
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.types import StructType

from .job import Job


class LeafReader(DataSourceReader):  # type: ignore[misc, unused-ignore]
    def __init__(self, job: Job, leaf: int, parts: int, schema: pa.Schema) -> None:
        self.job, self.leaf, self.parts, self.schema = job, leaf, parts, schema

    def partitions(self) -> Sequence[InputPartition]:
        return [InputPartition(index) for index in range(self.parts)]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        arguments = ["leaf", f"--leaf={self.leaf}", f"--part={partition.value}/{self.parts}", *self.job.run_flags]
        with self.job.run(*arguments, files={"--plan": self.job.plan}) as output:
            for batch in pa.ipc.open_stream(output):
                # The cast only makes fields nullable, and copies nothing.
                columns = [column.cast(kind) for column, kind in zip(batch.columns, self.schema.types, strict=True)]
                yield pa.RecordBatch.from_arrays(columns, schema=self.schema)


def leaf_source(job: Job, name: str) -> type[DataSource]:
    """Returns a data source that carries the job in its code, since Spark may show options."""

    class LeafSource(DataSource):  # type: ignore[misc, unused-ignore]
        @classmethod
        def name(cls) -> str:
            return name

        def reader(self, schema: StructType) -> LeafReader:
            return LeafReader(job, int(self.options["leaf"]), int(self.options["parts"]), to_arrow_schema(schema))

    return LeafSource
