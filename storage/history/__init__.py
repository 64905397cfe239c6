"""What people did, which is only ever added to: edits, calibrations, issued reports and the audit trail."""
