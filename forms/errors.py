"""The one kind of exception that is the world's fault and not a bug."""


class Refusal(Exception):
    """Something cannot be done, for a reason that the message gives in the user's own terms."""
