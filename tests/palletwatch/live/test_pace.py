from palletwatch.live.pace import Pace


def test_an_alarm_waits_neither_for_places_nor_for_their_interval():
    pace = Pace()
    pace.note_read(frozenset({"whereabouts", "figures"}), 10.0)
    pace.ask(["whereabouts", "figures", "pallets", "alarms"])
    assert [pace.take(10.0) for _ in range(3)] == [{"alarms"}, {"pallets"}, set()]
    assert pace.next_s() == 10.2
    assert pace.take(20.0) == {"whereabouts"}  # the figures came with the alarms


def test_figures_wait_a_second_and_are_not_forgotten():
    pace = Pace()
    pace.note_read(frozenset({"alarms"}), 10.0)
    pace.ask(["figures"])
    assert (pace.take(10.9), pace.next_s(), pace.take(11.0)) == (set(), 11.0, {"figures"})
