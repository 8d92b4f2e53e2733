"""One self-contained HTML page about an evaluation."""

from interdiction_gym.evaluation.report.page import check_report_path, write_report

__all__ = ["check_report_path", "write_report"]
