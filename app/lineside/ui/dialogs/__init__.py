"""The dialogs. Those that take input build on `FormDialog`, and those that list rows on `ListingDialog`."""
