"""The expression language of limit states and conditional variables."""
