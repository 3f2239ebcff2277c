"""Every page and API list on a large simulated site; see docs/reference/page-speed.md."""

from benchmarks import Figures


def run() -> Figures:
    from benchmarks.pages.survey import survey
    from tests.support.processes import postgresql

    with postgresql() as url:
        return survey(f"{url}/postgres")
