from hardware.models import ConnectionState
from tests.hardware.health.test_device_pages import table
from tracking.models import Tag
from warehouse.pages.display import url_of


def steps(site, client):
    return client.get(url_of(site.connection)).context["steps"]


def test_each_step_is_answered_from_the_first_byte_to_silence(site):
    client = site.client()

    def answers():
        condition = table(client, site, "connection")["Gateway"][0]
        return [condition, *(step.answer for step in steps(site, client))]

    assert answers() == ["Never heard", "Not yet", "Not yet", "Not yet"]
    site.report(5, tag="New")
    assert answers() == ["Nothing accepted", "Yes", "No", "Not yet"]
    assert steps(site, client)[1].text == "Tag New is not on record."
    Tag.objects.create(warehouse=site.warehouse, name="New")
    site.report(5, tag="New", after_s=1)
    assert answers() == ["Receiving", "Yes", "Partly", "No"]
    site.report(5, after_s=10)
    assert answers() == ["Receiving", "Yes", "Yes", "Partly"]
    assert [text for text, _ in steps(site, client)[2].links] == ["Bind New"]
    site.report(5, tag="Other", after_s=100)
    assert answers() == ["Nothing accepted", "Yes", "No", "Not yet"]
    site.sweep(after_s=100)
    assert answers() == ["Silent", "No", "Not yet", "Not yet"]


def test_a_port_that_may_not_be_opened_gets_its_remedy(site):
    ConnectionState.objects.update(link_error="Cannot use /dev/ttyACM0: Permission denied")
    assert "group dialout" in steps(site, site.client())[0].text
