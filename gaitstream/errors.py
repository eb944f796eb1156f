"""The one error that is meant for people."""


class GaitstreamError(Exception):
    """Something the user can put right. Its text is one plain sentence: the cause, and what to do."""


class EndpointInUse(GaitstreamError):
    """Another program listens there."""
