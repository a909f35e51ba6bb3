"""What people have recorded in a project: approvals, photos, revisions and measurements."""
