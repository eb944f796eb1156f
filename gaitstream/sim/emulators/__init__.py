"""Stand-ins for devices, on loopback or a pty. They prove the plumbing, not the protocols."""
