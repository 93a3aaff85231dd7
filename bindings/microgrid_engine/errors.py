"""What the package raises and warns of."""

import re

_FIELD = re.compile(
    r'(?:^|(?<=: ))([A-Za-z_][\w-]*(?:\[(?:\d+|"[^"]*")\]|\.\w+)*)(?:,? (?:in|at) [^:]*(?::\d[^ ]*)*)?: '
)
_FILE = re.compile(r"\.(json|csv|tsv|txt|gz|xlsx|parquet|safetensors|zip|m)$", re.IGNORECASE)


class InputError(ValueError):
    """A case, a file or an option is not valid. The message names the file, the field or line, and the cause."""

    @property
    def field(self) -> str | None:
        """The field or option at fault, such as `generators["diesel"].p_min_kw`, if the message names one."""
        for found in _FIELD.finditer(str(self)):
            if not _FILE.search(found[1]):
                return found[1]
        return None


class EngineError(RuntimeError):
    """The engine could not start, or failed for a reason other than its input."""


class CaseWarning(UserWarning):
    """Something that the user should know about a case or its schedule."""
