"""The plan view: the railway from above."""
