"""A workbook with a sheet for each table. Text is stored as text, so none of it runs as a formula."""

import io
from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

from districting.errors import InputError
from districting.store.exports.tables import PlanTables
from districting.store.exports.text import TextLimit, for_xml
from districting.store.folder import write_bytes
from districting.store.read_back import check_table, reading_back

_MAX_ROWS = 1_048_575
_WIDEST = 60
_TEXT = TextLimit(holder="a workbook", most_bytes=32_767, is_xml=True)


def write_workbook(tables: PlanTables, path: Path) -> list[str]:
    if any(len(layer) > _MAX_ROWS for layer in tables.layers.values()):
        raise InputError(f"A sheet holds {_MAX_ROWS:,} rows, and this plan has more. Export a .gdb or a .gpkg.")
    sheets = {}
    notes = []
    for name, layer in tables.layers.items():
        layer, changes = _TEXT.fitted(name, layer)
        sheets[name] = layer.drop(columns=layer.geometry.name)
        notes += changes
    about = pd.DataFrame({"about": map(for_xml, tables.describe())})
    with Workbook(content := io.BytesIO(), {"in_memory": True, "nan_inf_to_errors": True}) as book:
        book.set_properties({"title": for_xml(tables.title), "comments": for_xml("; ".join(tables.credits))})
        for name, table in (sheets | {"about": about}).items():
            _add_sheet(book, name, table)
    write_bytes(path, content.getvalue())
    with reading_back(path.name):
        written = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        for name, table in sheets.items():
            headings, *rows = written.get_sheet_by_name(name).to_python()
            check_table(name, table, pd.DataFrame(rows, columns=headings))
    return notes


def _add_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True})
    for column, (field, values) in enumerate(table.reset_index(drop=True).items()):
        sheet.write_string(0, column, field, bold)
        is_number = pd.api.types.is_numeric_dtype(values)
        values = values.dropna().astype(float if is_number else str)
        write = sheet.write_number if is_number else sheet.write_string
        for row, value in zip(values.index, values.tolist(), strict=True):
            write(row + 1, column, value)
        longest = 0 if is_number else max(map(len, values), default=0)
        shown = book.add_format({"num_format": _number_format(str(field), values) if is_number else "@"})
        sheet.set_column(column, column, min(max(len(str(field)), longest) + 4, _WIDEST), shown)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def _number_format(field: str, values: pd.Series) -> str:
    if field == "deviation" or field.endswith("_share"):
        return "0.0%"
    return "#,##0" if (values % 1 == 0).all() else "#,##0.00"
