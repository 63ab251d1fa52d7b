"""The accuracy campaign on its first few lines."""

from studies import accuracy_campaign


def test_every_line_meets_its_reported_error_or_says_so(tmp_path):
    numbers = accuracy_campaign.run(tmp_path, small=True)
    assert numbers["converged"] >= numbers["lines"] - 1
    assert numbers["converged_but_past_their_error"] == numbers["converged_but_a_mode_past_its_error"] == 0
    assert 0 < numbers["worst_error"] < 1e-8 and numbers["worst_closure"] < 1e-8
    assert (tmp_path / "accuracy_campaign.png").stat().st_size
