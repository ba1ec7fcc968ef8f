"""The reporting service: one self-contained HTML file."""
