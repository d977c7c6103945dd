"""`tierbook completion`: the script that makes a shell ask Tierbook when Tab is pressed."""

from enum import StrEnum
from typing import Annotated

import typer

from cli.options import COMPLETION_VARIABLE

commands = typer.Typer()

_SETTING_UP = """\b
To set it up, run your shell's lines once, and open a new terminal:

\b
bash:
  tierbook completion bash > ~/.tierbook.bash
  echo 'source ~/.tierbook.bash' >> ~/.bashrc
zsh:
  tierbook completion zsh > ~/.tierbook.zsh
  echo 'autoload -Uz compinit; compinit; source ~/.tierbook.zsh' >> ~/.zshrc
fish:
  mkdir -p ~/.config/fish/completions
  tierbook completion fish > ~/.config/fish/completions/tierbook.fish
PowerShell:
  New-Item -ItemType Directory -Force (Split-Path $PROFILE)
  tierbook completion powershell | Add-Content $PROFILE
"""


class Shell(StrEnum):
    bash = "bash"
    zsh = "zsh"
    fish = "fish"
    powershell = "powershell"


# Typer's own --install-completion is not offered: on Windows it lifts PowerShell's execution policy.
@commands.command(epilog=_SETTING_UP)
def completion(shell: Annotated[Shell, typer.Argument(help="bash, zsh, fish or powershell.")]) -> None:
    """Print the script that makes Tab complete commands. Needs no book."""
    from typer._completion_shared import get_completion_script

    print(get_completion_script(prog_name="tierbook", complete_var=COMPLETION_VARIABLE, shell=shell.value))
