"""Each file says, in its own way, that backups are not in place. None may count them."""

import pytest

import heptad

NOT_COUNTED = [
    ("a.csv", "Control,Status,Updated Status\nCP-9,Implemented,Not implemented"),
    ("a.csv", "Control,Status,Last Test Result\nCP-9,Implemented,Failed"),
    ("a.csv", "Control,Status,Audit Result\nCP-9,Implemented,Failed - no backups"),
    ("a.csv", "Control,Status\nCP-9,Planned (Q3 2027)"),
    ("a.csv", "Control,Result\nAT-2,✓\nCP-9,x"),
    ("a.csv", "Control,Finding,Status\nCP-9,No backups exist,Active"),
    ("a.csv", "Missing Controls,Owner\nCP-9,IT"),
    ("a.csv", "Control,Implementation Status,Weakness\nCP-9,Implemented,Never tested"),
    ("a.csv", "Control,Objective,Result\nCP-9,CP-09a.,Satisfied"),
    ("a.csv", "Control,Part,Result\nCP-9,Part a,Satisfied"),
    ("a.csv", "Control,System,Status\nCP-9,Web,Implemented\n,DB,Not implemented"),
    ("a.txt", "AT-2 ✓\nCP-9 x"),
    ("a.txt", "CP-9, IR-4 - planned"),
    ("a.txt", "CP-9 # N/A"),
    ("a.txt", "CP-9 # will do in Q3"),
    ("a.txt", "CP-9 # 20% done"),
    ("a.md", "# Unimplemented controls\n- CP-9"),
    ("a.md", "- CP-9\n  - Planned"),
    ("a.md", "# Not implemented (see CA-5)\n- CP-9"),
    ("a.md", "# Planned\n## Automated\n- CP-9"),
    ("a.json", '{"status": "planned", "controls": ["CP-9"]}'),
    ("a.json", '[{"id": "CP-9", "status": "done", "assessment": {"result": "failed"}}]'),
]
REFUSED = [
    ("a.csv", "Control,Control Implemented?\nAT-2,Yes\nCP-9,No"),
    ("a.csv", "Control,Maturity Level\nCP-9,0"),
    ("a.csv", "Control,Description\nCP-9,Not implemented yet - planned for Q3"),
    ("a.csv", "Control,Status (target)\nCP-9,Implemented"),
    ("a.md", "# To be implemented\n- CP-9"),
    ("a.md", "# Controls we have\n- AT-2\n# Controls we need\n- CP-9"),
    ("a.md", "# Remediation plan\n- CP-9"),
]
TRAINING_ALONE = [
    ("a.md", "- CP-9\n  - Not implemented\n- AT-2\n  - Implemented"),
    ("a.md", "- [x] `AT-2`\n- [ ] **CP-9**"),
    ("a.csv", "Control,Status,POA&M ID\nAT-2,Implemented,\nCP-9,Not Implemented,V-1"),
    ("a.csv", "Control ID,Result,Criticality\nAT-2,Pass,High\nCP-9,Fail,Low"),
    ("a.csv", "Check ID,Control,Status\n1,AT-2,Implemented\n2,CP-9,Planned"),
    ("a.yaml", "- AT-2: implemented\n- CP-9: planned"),
    ("a.json", '{"controls": "AT-2"}'),
]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def in_place(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return {c.id for c in heptad.assess(tmp_path / name).controls if c.status == "implemented"}


@pytest.mark.parametrize(("name", "text"), NOT_COUNTED)
def test_a_control_in_doubt_does_not_count(tmp_path, name, text):
    assert "CP-9" not in in_place(tmp_path, name, text)


@pytest.mark.parametrize(("name", "text"), REFUSED)
def test_what_may_be_a_status_is_asked_about(tmp_path, name, text):
    with pytest.raises(heptad.InputError, match="--column status"):
        in_place(tmp_path, name, text)


@pytest.mark.parametrize(("name", "text"), TRAINING_ALONE)
def test_what_is_in_place_beside_it_still_counts(tmp_path, name, text):
    assert in_place(tmp_path, name, text) == {"AT-2"}
