"""The reliability service: first failure and plastic collapse."""
