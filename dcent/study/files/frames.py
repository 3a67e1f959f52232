"""Tables whose columns already have types: DataFrames, Parquet and AnnData."""

import io
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from dcent.errors import InputError
from dcent.study import limits
from dcent.study.cells.spelling import Spelling, number_text
from dcent.study.cells.table import Table, make_table
from dcent.study.cells.vocabulary import describes_sample
from dcent.study.choices.decisions import Reading
from dcent.study.files.source import check_unpacked


def read_frame(name: str, frame: pd.DataFrame, reading: Reading, is_sheet: bool) -> Table:
    """A DataFrame, which is neither copied nor changed. An index that says something is read as columns."""
    if frame.columns.nlevels > 1:
        raise InputError(f"{name} has several levels of column names. Flatten them to one.")
    if frame.shape[1] > limits.MAX_FEATURES:
        limits.check_table(name, *frame.shape)
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    levels = [x for x in levels if (x.dtype.kind not in "iu" if x.name is None else x.name not in frame.columns)]
    headers = ["" if level.name is None else _text(level.name) for level in levels] + list(map(_text, frame.columns))
    text = {j: _texts(level) for j, level in enumerate(levels)}
    slots, categorical = {}, []
    for slot, dtype in enumerate(frame.dtypes):
        j = slot + len(levels)
        exact_id = dtype.kind in "iu" and (slot == 0 or describes_sample(headers[j]) or headers[j] in reading.given)
        if dtype.kind in "fiu" and not exact_id and not isinstance(dtype, pd.CategoricalDtype):
            slots[j] = slot
        else:
            text[j] = _texts(frame.iloc[:, slot])
            if isinstance(dtype, pd.CategoricalDtype):
                categorical.append(headers[j])
    corner = frame.iloc[:19, :30].to_numpy(dtype=object)
    visible = [[*(_text(level[i]) for level in levels), *map(_text, row)] for i, row in enumerate(corner)]
    reading.show_head(is_sheet, [headers, *visible])
    spelling = Spelling(reading.options.decimal, tuple(reading.options.missing))
    table = make_table(name, headers, frame, slots, text, 1, spelling)
    return replace(table, categorical=frozenset(categorical), borrowed=True)


def read_parquet(name: str, data: bytes, reading: Reading, is_sheet: bool) -> Table:
    """A Parquet file. Its text stays dictionary-encoded, as a long table repeats it millions of times."""
    try:
        about = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        check_unpacked(name, unpacked)
        limits.check_table(name, about.num_rows, about.num_columns, text_bytes=unpacked)
        texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
        columns = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read()
        columns.validate(full=True)
        frame = columns.to_pandas()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage also shows as errors of JSON, Unicode and pandas
        raise InputError(f"{name} is not a Parquet file that can be read. Export it again.") from error
    return replace(read_frame(name, frame, reading, is_sheet), categorical=frozenset())


def read_anndata(name: str, data: bytes, reading: Reading) -> tuple[Table, pd.DataFrame]:
    """An .h5ad file as `obs` beside the matrix, and `var` indexed by the features' columns."""
    try:
        import anndata.io
        import h5py
    except ImportError:
        raise InputError(f'{name} needs the AnnData extra. In DCENt\'s folder, run: pip install ".[anndata]"') from None
    layer = reading.options.quantity or "X"
    try:
        with h5py.File(io.BytesIO(data)) as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers = {"X": file["X"]} if "X" in file else {}
            layers |= dict(file.get("layers", {}))
            if layer not in layers:
                raise reading.ask("quantity", f"{name} has no matrix {layer}.", "Which layer holds the values?", layers)
            limits.check_table(name, *map(int, layers[layer].attrs.get("shape", getattr(layers[layer], "shape", ()))))
            obs, var, matrix = (anndata.io.read_elem(part) for part in (file["obs"], file["var"], layers[layer]))
            values = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix, dtype=float)
            if len(layers) > 1:
                reading.chose("quantity", "Layer", layer, list(layers))
            obs = obs.rename_axis(obs.index.name or "sample")
            frame = pd.concat([obs, pd.DataFrame(values, index=obs.index, columns=var.index, copy=False)], axis=1)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # h5py and anndata raise many kinds
        raise InputError(f"{name} is not an AnnData file that can be read. Write it again as .h5ad.") from error
    table = read_frame(name, frame, reading, False)
    first = len(table.positions) - len(var)
    features = [column for column in table.names if table.positions[column] >= first]
    return table, var.iloc[[table.positions[column] - first for column in features]].set_axis(features)


def _texts(cells: pd.Series | pd.Index) -> pa.Array:
    try:
        codes, distinct = pd.factorize(cells)
    except TypeError:  # lists and other cells that cannot be hashed
        codes, distinct = pd.factorize(cells.map(str))
    texts = pa.array([_text(cell) for cell in distinct], pa.large_string())
    return pa.DictionaryArray.from_arrays(pa.array(codes, pa.int32(), mask=codes < 0), texts)


def _text(cell: object) -> str:
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else number_text(float(cell))
    if isinstance(cell, pd.Timedelta):
        return f"{np.format_float_positional(cell / pd.Timedelta(days=1), trim='-')} days"
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell).encode(errors="replace").decode()
