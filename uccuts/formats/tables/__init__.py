"""Instances and results as tables: CSV files, a workbook's sheets, or pandas DataFrames.

Each source (`csvfiles`, `workbook`, `frames`) gives `Table`s of raw cells, and `assembly` makes the instance.
`layout` goes the other way. Only `workbook` loads openpyxl, and nothing loads pandas.
"""
