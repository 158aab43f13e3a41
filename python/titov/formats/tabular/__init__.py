"""Cells and headings of text tables and workbooks."""
