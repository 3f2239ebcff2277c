import pytest
from django.urls import reverse

from tests import factories as make
from tests.tracking.planning.studies import make_study
from tests.warehouse.pages.browsing import send, signed_in
from warehouse.jobs import running

pytestmark = pytest.mark.django_db


@pytest.fixture
def hall():
    return make.make_warehouse(units="us", ceiling_m=3.048)


@pytest.fixture
def client(hall):
    return signed_in(make.make_user("admin", hall, "administrator"))


def url(name, hall, *job):
    return reverse(name, args=[hall.pk, *(each.pk for each in job)])


def test_a_study_is_typed_in_feet_and_runs_as_a_job(hall, client):
    grid = {"ceilings": 2, "spacings": 2, "least_spacing_m": 5, "most_spacing_m": 20}
    answer = send(client, url("layout-study", hall), hardware="cricket", reach_m=30, **grid)
    job = hall.jobs.get()
    assert job.parameters["spacings_m"] == [1.524, 6.096]
    assert (job.parameters["target_m"], job.parameters["hardware"]["reach_m"]) == (0.1, 9.144)
    assert 'id="job-progress"' in client.get(answer.url).text
    assert client.get(url("study-csv", hall, job)).status_code == 404
    running.run(job.pk)
    assert "ceiling of 10 ft, the widest acceptable spacing is 5 ft" in client.get(answer.url).text
    assert "<td>5 ft</td>" in client.get(url("layout-study", hall)).text


def test_the_figures_are_in_the_warehouses_units(hall, client):
    job = make_study(hall)
    lines = client.get(url("study-csv", hall, job)).text.splitlines()
    assert lines[0] == "ceiling_ft,spacing_ft,mean_error_ft,p95_error_ft,placed,runs,acceptable"
    assert lines[-3] == "10,3.28084,0.13123,0.26247,1.000,1,yes"
    text = client.get(url("study-result", hall, job)).text
    assert all(each in text for each in ("Beacon spacing (ft)", "Under 3.94 in", "1 of 6"))


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"hardware": "iw", "sigma_m": 1}, "needs the noise of a level"),
        ({"hardware": "cricket", "tag_height_m": 10}, "lower than every ceiling"),
        ({"hardware": "chirp", "sigma_db": 1}, "leave out the noise"),
        ({"hardware": "omlox"}, "Select a valid choice"),
    ],
)
def test_a_refusal_starts_nothing(hall, client, typed, cause):
    text = send(client, url("layout-study", hall), **typed).text
    assert cause in text
    assert all(each in text for each in ("states no noise or reach", "Noise 30 µs"))
    assert not hall.jobs.exists()


@pytest.mark.parametrize(("state", "words"), [("cancelled", "was cancelled"), ("failed", "Oh no")])
def test_a_study_that_did_not_finish_says_so(hall, client, state, words):
    job = make_study(hall, state=state, result=None, error="Oh no")
    assert words in client.get(url("study-result", hall, job)).text
    assert state.capitalize() in client.get(url("layout-study", hall)).text


def test_another_kind_of_job_is_no_study(hall, client):
    job = hall.jobs.create(title="Proposal", function="other", parameters={})
    assert client.get(url("study-result", hall, job)).status_code == 404
