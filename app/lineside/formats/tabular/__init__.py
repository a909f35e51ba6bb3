"""Tables: CSV files, workbooks, their headings, and the tables that the window edits."""
