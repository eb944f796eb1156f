"""Measures latency and cost on this machine, each figure beside its floor or peer in the same run."""
