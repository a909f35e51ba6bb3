"""Tables that sort, filter, edit, and copy to and from a spreadsheet."""
