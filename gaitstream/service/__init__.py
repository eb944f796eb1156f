"""The live loop: sources in, the engine, ZeroMQ out. No gait logic."""
