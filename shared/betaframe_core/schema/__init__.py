"""The study file and the result, as pydantic models."""
