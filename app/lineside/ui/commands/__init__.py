"""The commands of the menus and of the findings' buttons, a module for each group. Each is installed on a `Shell`."""
