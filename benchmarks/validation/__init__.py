"""The sections of docs/validation.md. Each module has `section() -> str`, which returns Markdown."""
