"""Steps, artefacts, and the messages between the gateway and the workers."""
