"""Readers of study files and model files."""
