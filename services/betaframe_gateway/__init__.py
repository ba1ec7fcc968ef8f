"""The gateway: checks a study, plans its steps, has them run, and serves the HTTP API."""
