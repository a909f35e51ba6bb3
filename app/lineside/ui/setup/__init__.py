"""The Set-up panel, and the forms that ask for what a project lacks."""
