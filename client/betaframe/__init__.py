"""Betaframe: system reliability of offshore jackets and marine frames."""
