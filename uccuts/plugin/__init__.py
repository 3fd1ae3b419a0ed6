"""Our cuts on a model that somebody else wrote."""

from uccuts.plugin.attachment import Attachment, attach

__all__ = ["Attachment", "attach"]
