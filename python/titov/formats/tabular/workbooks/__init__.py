"""A reader for each kind of workbook, and the guards that they share."""
