"""The desk's two themes: ink and amber by night, and ledger paper by day."""

from textual.theme import Theme

DARK = Theme(
    "tierbook-dark",
    primary="#5fa8a0",
    secondary="#7f93b2",
    accent="#e8b04a",
    foreground="#dfe3e8",
    background="#11161d",
    surface="#182029",
    panel="#222c38",
    success="#7cc47f",
    warning="#e8b04a",
    error="#f07f74",
    dark=True,
    variables={
        "block-cursor-background": "#2f4a56",
        "block-cursor-foreground": "#ffffff",
        "footer-key-foreground": "#e8b04a",
    },
)
LIGHT = Theme(
    "tierbook-light",
    primary="#1f6a63",
    secondary="#47607f",
    accent="#94560a",
    foreground="#22282f",
    background="#fbf8f1",
    surface="#f3eee2",
    panel="#e6dfcf",
    success="#25702c",
    warning="#94560a",
    error="#b0271c",
    dark=False,
    variables={
        "block-cursor-background": "#cfe3dd",
        "block-cursor-foreground": "#101418",
        "footer-key-foreground": "#94560a",
    },
)
