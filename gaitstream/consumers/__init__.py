"""What acts on the stream. Each is an ordinary subscriber, with its logic free of I/O and of clocks."""
