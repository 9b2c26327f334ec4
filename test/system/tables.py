"""The other end of tables.test.ts. `write FOLDER` saves tables as each library does; `read FOLDER` loads ours."""

import datetime
import decimal
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

ROWS = 150_000


def save(table, path, compression=None, new=pa.ipc.new_stream):
    with new(path, table.schema, options=pa.ipc.IpcWriteOptions(compression=compression)) as writer:
        writer.write_table(table)


def write_long(folder):
    index = np.arange(ROWS)
    columns = {
        "id": index,
        "x": np.where(index % 7 == 2, np.nan, index / 4),
        "name": [f"sensor number {each % 1000}" for each in index],
        "mode": ["on" if each % 3 else "off" for each in index],
    }
    frame = pd.DataFrame(columns).astype({"mode": "category"})
    frame.to_feather(folder / "long-pandas")
    frame.to_feather(folder / "long-pandas-zstd", compression="zstd")
    frame.to_csv(folder / "long-pandas.csv")
    save(pa.Table.from_pandas(frame), folder / "long-pyarrow-stream-zstd", "zstd")
    polars = pl.DataFrame(columns).with_columns(pl.col("x").fill_nan(None), pl.col("mode").cast(pl.Categorical))
    for compression in ["uncompressed", "lz4", "zstd"]:
        polars.write_ipc(folder / f"long-polars-{compression}", compression=compression)
    polars.write_ipc_stream(folder / "long-polars-stream", compression="lz4")
    polars.lazy().sink_ipc(folder / "long-polars-sink")
    polars.write_csv(folder / "long-polars.csv")
    polars.write_ndjson(folder / "long-polars.ndjson")


def write_types(folder):
    frame = pl.DataFrame(
        [
            pl.Series("nothing", [None, None], pl.Null),
            pl.Series("huge", [2**100, -1], pl.Int128),
            pl.Series("unsigned", [2**127, 1], pl.UInt128),
            pl.Series("half", [1.5, None], pl.Float16),
            pl.Series("price", [decimal.Decimal("1.25"), None], pl.Decimal(10, 2)),
            pl.Series("day", [datetime.date(1970, 1, 2)] * 2),
            pl.Series("at", [datetime.datetime(1970, 1, 1, 0, 0, 1)] * 2),
            pl.Series("time", [datetime.time(0, 0, 1)] * 2),
            pl.Series("took", [datetime.timedelta(seconds=1)] * 2),
            pl.Series("mode", ["on", "off"], pl.Enum(["off", "on"])),
            pl.Series("tags", [["a"], ["b", "a"]], pl.List(pl.Categorical)),
            pl.Series("raw", [b"\x01" * 13, b""]),
            pl.Series("ok", [True, False]),
            pl.Series("acc", [[1, None], [3, 4]], pl.Array(pl.Float32, 2)),
            pl.Series("pos", [{"note": "a" * 20, "x": 1}, {"note": None, "x": 2}]),
        ]
    )
    frame.write_ipc(folder / "types-polars")
    frame.write_ipc(folder / "types-polars-oldest", compat_level=pl.CompatLevel.oldest(), compression="zstd")
    frame.write_ipc_stream(folder / "types-polars-stream")
    frame.head(0).write_ipc(folder / "empty-polars")

    kinds = pa.array([0, 1], pa.int8())
    odd = {
        "sparse": pa.UnionArray.from_sparse(kinds, [pa.array([1, 2]), pa.array(["a", "b"])]),
        "dense": pa.UnionArray.from_dense(kinds, pa.array([0, 0], pa.int32()), [pa.array([1]), pa.array(["a"])]),
        "interval": pa.array([(1, 2, 3), None], pa.month_day_nano_interval()),
        "runs": pa.RunEndEncodedArray.from_arrays([2], ["a"]),
        "view": pa.array([[1], []], pa.list_view(pa.int8())),
        "large_view": pa.array([["a" * 20], []], pa.large_list_view(pa.string_view())),
        "map": pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.int8())),
        "nested": pa.DictionaryArray.from_arrays([0, 0], pa.array([[1]])),
        "none": pa.nulls(2),
    }
    table = pa.table({**odd, "name": pa.array(["b" * 20, "c"], pa.string_view()), "id": [1, 2]})
    save(table, folder / "odd-lz4", "lz4", pa.ipc.new_file)
    save(table, folder / "odd-stream")

    zeros = pa.table({"x": np.zeros(2**20, "u1"), "id": np.ones(2**20, "u1")})
    save(zeros, folder / "zeros-zstd", "zstd")
    pd.DataFrame({"id": [1]}).to_parquet(folder / "parquet")


def read(folder):
    def rows(table):
        table.validate(full=True)
        return [table.num_rows, table.slice(max(0, table.num_rows - 1)).to_pylist()]

    loaded = {}
    for path in folder.glob("ours-*.feather"):
        loaded[path.stem] = {
            "pyarrow": rows(pa.ipc.open_file(path).read_all()),
            "pandas": rows(pa.Table.from_pandas(pd.read_feather(path))),
            "polars": rows(pl.read_ipc(path).to_arrow()),
            "polars, lazily": rows(pl.scan_ipc(path).collect().to_arrow()),
            "pyarrow, the stream": rows(pa.ipc.open_stream(path.with_suffix(".arrow")).read_all()),
            "polars, the stream": rows(pl.read_ipc_stream(path.with_suffix(".arrow")).to_arrow()),
        }
    texts = folder / "ours.csv"
    loaded["texts"] = [list(pd.read_csv(texts)["value"]), list(pl.read_csv(texts)["value"])]
    print(json.dumps(loaded))


if sys.argv[1] == "write":
    write_long(Path(sys.argv[2]))
    write_types(Path(sys.argv[2]))
else:
    read(Path(sys.argv[2]))
