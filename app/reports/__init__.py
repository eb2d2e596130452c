"""Self-contained HTML reports, made from run folders alone."""

from .pages import write_report

__all__ = ["write_report"]
