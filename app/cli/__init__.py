"""The `pvemu` command. It imports a command only when that one runs, so that `--help` is instant."""

import importlib
import os
import sys
import warnings

import click

# Each name has a module in commands/ whose click command is called `command`.
COMMANDS = {
    "demo": "Run the whole job in simulation.",
    "modules": "Search the CEC module library.",
    "fit": "Fit a model to a datasheet.",
    "table": "Print or plot an I-V table.",
    "profile": "Turn weather into irradiance and cell temperature.",
    "run": "Make a source behave as a module.",
    "mppt-test": "Score an MPPT controller on standard sequences.",
    "dark-sweep": "Measure a covered module, for --wiring.",
    "trace": "Capture an I-V sweep.",
    "refit": "Fit a model to measured sweeps.",
    "report": "Rebuild a run's report, or compare runs.",
    "instruments": "List, find and check instruments.",
    "sim": "Serve a simulated instrument to any client.",
    "completion": "Set up Tab completion in a shell.",
}

_EPILOG = """\b
Examples:
  pvemu demo
  pvemu modules kc200gt
  pvemu run "Kyocera Solar KC200GT" --source sim -G 800 -T 45 --duration 60

\b
Exit status: 0 done, 1 a pass mark was missed, 2 bad input,
3 instrument fault or safety stop, 4 inconclusive, 128 + N on signal N."""


def _last_words(message: str) -> None:
    try:
        click.echo(message, err=True)
    except OSError:  # the terminal is gone; the exit status must still say what happened
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def _explain_unforeseen(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use a smaller file, or fewer points."
    if isinstance(error, OSError):
        return f"{error.filename or 'A file or device'} cannot be used: {error.strerror or error}."
    return (
        f"pvemu met a fault of its own ({type(error).__name__}: {error}). "
        "Please report it, with what the same command prints when PVEMU_TRACEBACK=1 is set."
    )


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f".commands.{cmd_name.replace('-', '_')}", __package__).command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["pvemu.arguments"] = list(args)  # a run records how it was asked for
        return super().parse_args(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        from ...emulator.errors import PvemuError, PvemuWarning

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", PvemuWarning)  # commands print these themselves, in plain words
                return super().invoke(ctx)
        except PvemuError as error:
            _last_words(f"Error: {error}")
            ctx.exit(error.exit_status)
        except KeyboardInterrupt as interrupt:
            _last_words(str(interrupt) or "Interrupted.")
            ctx.exit(getattr(interrupt, "exit_status", 130))
        except BrokenPipeError:  # as in `pvemu table ... | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(141)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:  # Python's own exit status, 1, would read as a missed pass mark
            if os.environ.get("PVEMU_TRACEBACK"):
                raise
            _last_words(f"Error: {_explain_unforeseen(error)}")
            ctx.exit(2 if isinstance(error, OSError | MemoryError) else 3)


@click.group(cls=_LazyGroup, epilog=_EPILOG, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="pvemu")
def main() -> None:
    """Make a programmable DC source behave as a PV module, on hardware or in simulation."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a module's name must not crash a console with a legacy code page
            stream.reconfigure(errors="replace")
