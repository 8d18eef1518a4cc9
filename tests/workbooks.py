"""Excel workbooks for tests."""

from io import BytesIO

import openpyxl


def workbook(change=None, **sheets):
    """The bytes of a workbook with these sheets of rows, after `change(book)`."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(data := BytesIO())
    return data.getvalue()
