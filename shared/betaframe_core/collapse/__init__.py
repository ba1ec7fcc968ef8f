"""The compiled collapse model and its two solvers: the event-to-event kernel and the linear program."""
