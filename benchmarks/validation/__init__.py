"""The sections of docs/reference/validation.md. Each module has `section() -> str`, which returns Markdown."""
