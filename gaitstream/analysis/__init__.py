"""Tables, reports and validation, from what the live engine says of a recording. It detects nothing."""
