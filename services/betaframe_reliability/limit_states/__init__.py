"""The reliability of a limit state that is known only through its values."""
