"""Text from files and file systems can hold what neither HDF5 nor a database accepts."""


def storable(text: str) -> str:
    """Text that any database can hold. NUL and the stray bytes of an undecodable name become visible escapes."""
    return text.encode("utf-8", "backslashreplace").decode().replace("\0", "\\x00")
