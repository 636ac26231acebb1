-- The graph as it was after one patch, for DuckDB. Before it, run for example:
--   SET VARIABLE deltas = 'deltas/*.parquet'; SET VARIABLE seq = 42;
SELECT subject, predicate, object, datatype, language, graph, object_kind
FROM read_parquet(getvariable('deltas'))
WHERE seq <= getvariable('seq')
GROUP BY ALL
HAVING arg_max(op, seq) = 'A';
