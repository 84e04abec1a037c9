"""Hands the arguments to a command."""

from importlib import import_module

from cyclopts import App, CycloptsError, Parameter

from ..common.errors import BadSetting

_HELP = "Live H.264 over RTP/UDP that stays sharp and moving on links that lose packets."
_EXAMPLES = """Examples:

    mendcast demo
    mendcast receive :5004 --latency 150ms
    mendcast send clip.mp4 localhost:5004 --max-bitrate 1M
    mendcast netem :5000 localhost:5004 --loss 10% --burst 3 --delay 40ms
    mendcast simulate clip.mp4 --loss 10% --delay 40ms
"""


def dispatch(commands: list[str], arguments: list[str]) -> None:
    """A usage error becomes a BadSetting."""
    chosen = [name for name in commands if [name] == arguments[:1]]
    app = App(
        name="mendcast",
        help=_HELP,
        help_epilogue=None if chosen else _EXAMPLES,
        version=_version,
        default_parameter=Parameter(negative=()),
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    for place, name in enumerate(chosen or commands):
        app.command(getattr(import_module(f".{name}", __package__), name), sort_key=place)
    try:
        app(arguments, print_error=False, exit_on_error=False)
    except CycloptsError as error:
        raise BadSetting(f"{error} See: {' '.join(['mendcast', *chosen, '--help'])}") from error


def _version() -> str:
    from importlib.metadata import version

    return f"mendcast {version('mendcast')}"
