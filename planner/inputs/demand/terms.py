"""The words of the command that reads a file: what arrives, and how its user sets an option."""

from dataclasses import dataclass

_FLAGS = {"queues": "queue", "handle_time": "aht"}


@dataclass(frozen=True)
class Terms:
    call: str
    has_flags: bool
    has_config: bool

    @property
    def calls(self) -> str:
        return f"{self.call}s"

    @property
    def give_several(self) -> str:
        return "repeat the flag" if self.has_flags else "give a list"

    def name(self, key: str) -> str:
        """The flag alone, or else the key."""
        return f"--{_FLAGS.get(key, key).replace('_', '-')}" if self.has_flags else f"demand.{key}"

    def setting(self, key: str, value: str = "") -> str:
        return self._shown(f"{self.name(key)} {value}".strip(), key, value)

    def column(self, role: str, header: str = "HEADER") -> str:
        shown = header if header.isalnum() else f'"{header}"'
        return self._shown(f"--column {role}={shown}", f"columns.{role}", shown)

    def _shown(self, flag: str, key: str, value: str) -> str:
        if not self.has_flags:
            return f"demand.{key}: {value}" if value else f"demand.{key}"
        return f"{flag} (config: demand.{key})" if self.has_config else flag


STAFF = Terms("call", has_flags=True, has_config=True)
DESIGN = Terms("request", has_flags=False, has_config=True)
FIT = Terms("call", has_flags=True, has_config=False)
