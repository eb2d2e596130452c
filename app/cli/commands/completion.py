"""`pvemu completion`."""

import click
from click.shell_completion import get_completion_class

_EXAMPLES = """\b
Examples:
  pvemu completion bash >> ~/.bashrc
  pvemu completion zsh >> ~/.zshrc
  pvemu completion fish > ~/.config/fish/completions/pvemu.fish"""


@click.command(epilog=_EXAMPLES)
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script that makes Tab complete pvemu's commands, flags and values in a shell."""
    completion = get_completion_class(shell)
    assert completion is not None
    click.echo(completion(context.find_root().command, {}, "pvemu", "_PVEMU_COMPLETE").source())
