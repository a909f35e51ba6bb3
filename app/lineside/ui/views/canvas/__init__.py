"""The zoomable canvas that the plan and the line diagram are built on, and what both draw."""
