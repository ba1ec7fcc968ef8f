"""The physical model as arrays: what the gateway checks and the services compute on."""
