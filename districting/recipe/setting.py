"""What is declared about a setting. Its flag, its key in a recipe and its checks all follow from this."""

from dataclasses import dataclass, field
from typing import Any

from districting.errors import InputError
from districting.recipe import values


@dataclass(frozen=True)
class Setting:
    group: str
    commands: frozenset[str]
    """Those that take it."""
    metavar: str | None
    """What --help calls its value. None for a switch."""
    help: str
    convert: values.Converter
    default: Any
    """() for a setting that can be repeated."""
    common: bool
    """Whether most runs need it, so that --help shows it first."""
    needs: str | None
    """Another setting, without which this one would be ignored."""

    def checked(self, name: str, value: object) -> object:
        try:
            return (values.several(self.convert) if self.default == () else self.convert)(value)
        except ValueError as error:
            shown = repr(value) if isinstance(value, str) else value
            raise InputError(f"{flag(name)} must be {error}, not {shown}.") from None


@dataclass(frozen=True)
class SettingGroup:
    """A heading of --help, and the commands that take its settings."""

    title: str
    commands: str

    def __call__(
        self,
        metavar: str | None,
        help: str,
        convert: values.Converter = values.text,
        default: Any = None,
        *,
        common: bool = False,
        needs: str | None = None,
        also_for: str = "",
        not_for: str = "",
    ) -> Any:
        """A field of the recipe."""
        commands = frozenset(f"{self.commands} {also_for}".split()) - set(not_for.split())
        setting = Setting(self.title, commands, metavar, help, convert, default, common, needs)
        return field(default=default, metadata={"setting": setting})

    def switch(self, help: str, default: bool = False, **options: Any) -> Any:
        return self(None, help, values.switch, default, **options)

    def choice(self, metavar: str, help: str, choices: tuple[str, ...], default: str | None, **options: Any) -> Any:
        return self(metavar, f"{help}: {', '.join(choices)}", values.one_of(*choices), default, **options)


def flag(setting: str) -> str:
    return "-k" if setting == "k" else "--" + setting.replace("_", "-")
