"""From the bytes of a study to a checked study, or to every problem in it with its line."""
