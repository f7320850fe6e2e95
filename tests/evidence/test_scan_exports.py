"""The ways in which one scanner's exports differ. A failure is lost in none of them."""

import json

import pytest

import heptad
from tests.evidence import scans

STATE = {
    "policyDefinitionName": "our-own",
    "policyDefinitionGroupNames": ["nist_sp_800-53_r5_sc-7"],
    "complianceState": "NonCompliant",
}
HUB = {"metadata": {"product": {"vendor_name": "AWS"}}, "finding_info": {"uid": "1"}}
CHECK = {"control": "EC2.2", "status": "Fail", "requirements": ["NIST.800-53.r5 SC-7"]}
GROUP = "aws_compliance.benchmark.nist_800_53_rev_5_sc_7"
ALARM = {"control_id": "control.open_port", "results": [{"status": "alarm"}]}

FAILING = {
    "azure's groups": [STATE],
    "resource graph": {"count": 1, "data": [{"properties": STATE}]},
    "security hub's ocsf": {"Findings": [HUB, HUB | {"compliance": CHECK}]},
    "boto3": {"Findings": [scans.asff(False)], "ResponseMetadata": {"RetryAttempts": 0}},
    "a deep part": [scans.native("FAIL") | {"Compliance": {"NIST-800-53-Rev-5": ["sc_7_a_2"]}}],
    "prowler 3's ocsf": [
        {
            "finding": {"uid": "1"},
            "metadata": {"product": {"feature": {"uid": "open_port"}}},
            "compliance": {"status": "Failure", "requirements": ["NIST-800-53-Revision-5: sc_7"]},
        }
    ],
    "muted asff": [
        {
            "GeneratorId": "prowler-open_port",
            "Compliance": {"Status": "WARNING", "RelatedRequirements": ["NIST.800-53.r5 SC-7"]},
        }
    ],
    "powerpipe on aws": {"group_id": "root", "groups": [{"group_id": GROUP, "controls": [ALARM]}]},
}


def assess(content, name="scan.json"):
    text = content if isinstance(content, str) else json.dumps(content)
    return heptad.assess(heptad.InputFile(name, text.encode()))


def tally(found):
    return {each.id: (each.passed, each.failed) for each in found.controls}


@pytest.mark.parametrize("name", FAILING)
def test_the_failure_is_found(name):
    assert tally(assess(FAILING[name])) == {"SC-7": (0, 1)}


@pytest.mark.parametrize(
    "report",
    [
        "REQUIREMENTS_ID;CHECKID;RESOURCEID;STATUS\n"
        "sc_7_a;open_port;a;PASS\nsc_7_b;open_port;a;PASS\nac_4;open_port;a;PASS\n"
        "sc_7_a;open_port;b;FAIL\n",
        "group_id,control_id,reason,resource,status\n"
        f"{GROUP}_a,open_port,,a,ok\n{GROUP}_b,open_port,,a,ok\n"
        f"{GROUP.replace('sc_7', 'ac_4')},open_port,,a,ok\n{GROUP}_a,open_port,,b,alarm\n",
    ],
)
def test_a_result_that_stands_under_several_requirements_counts_once(report):
    assert tally(assess(report, "scan.csv")) == {"AC-4": (1, 0), "SC-7": (1, 1)}


def test_powerpipe_does_not_borrow_the_links_of_a_check_of_prowlers():
    rows = "group_id,control_id,reason,resource,status\n"
    rows += "aws_compliance.benchmark.cis_3_9,control.vpc_flow_logs_enabled,,a,ok\n"
    assert assess(rows, "scan.csv").controls == ()


def test_a_policy_that_is_disabled_passes_nothing():
    state = STATE | {"complianceState": "Compliant", "policyDefinitionAction": "disabled"}
    assert tally(assess([state])) == {"SC-7": (0, 0)}


def test_azures_states_may_come_from_powershell_as_csv():
    guid = "34c877ad-507e-4c82-993e-3452a6e0ad3c"
    as_csv = assess(f'"PolicyDefinitionName","ComplianceState"\n"{guid}","NonCompliant"', "a.csv")
    as_json = assess([{"policyDefinitionName": guid, "complianceState": "NonCompliant"}])
    assert tally(as_csv) == tally(as_json) != {}


def test_a_failure_that_scuba_was_told_to_omit_still_stands():
    policy = {"Control ID": "MS.AAD.3.6v1", "Result": "Omitted", "OriginalResult": "Fail"}
    assert tally(assess({"Results": {"AAD": [{"Controls": [policy]}]}}))["IA-2(1)"] == (0, 1)
    with pytest.raises(heptad.InputError, match="Give ScubaResults"):
        assess([{"PolicyId": "MS.AAD.3.6v1", "RequirementMet": False}])


@pytest.mark.parametrize(("token", "notes"), [("abc", 1), (None, 0)])
def test_one_page_of_several_is_noted(token, notes):
    found = assess({"Findings": [scans.asff(True)], "NextToken": token})
    assert sum("one page" in note for note in found.notes) == notes


def test_a_failure_that_cannot_be_placed_is_named():
    rules = [
        {"group_id": "V-1", "status": "not_a_finding", "ccis": ["CCI-001097"]},
        {"group_id": "V-2", "status": "open", "ccis": ["CCI-000192"]},
        {"group_id": "V-3", "status": "open", "ccis": ["CCI-000192", "CCI-001097"]},
        {"group_id": "V-4", "status": "open", "ccis": ["CCI-001097"]},
    ]
    assert "too much: V-2 and V-3." in " ".join(assess({"stigs": [{"rules": rules}]}).notes)


def assessed(start, state, method="EXAMINE"):
    finding = {
        "target": {"target-id": "sc-7", "status": {"state": state}},
        "related-observations": [{"observation-uuid": "1"}],
    }
    observations = [{"uuid": "1", "methods": [method]}]
    return {"start": f"2026-05-{start}:00Z", "findings": [finding], "observations": observations}


@pytest.mark.parametrize(
    ("results", "status"),
    [
        ([assessed("04T09", "not-satisfied"), assessed("05T09", "satisfied")], "implemented"),
        ([assessed("04T09", "not-satisfied"), assessed("04T15", "satisfied")], "missing"),
        ([assessed("04T09", "satisfied", "TEST")], "partial"),
    ],
)
def test_the_last_day_stands_and_a_test_alone_proves_nothing(results, status):
    (found,) = assess({"assessment-results": {"results": results}}).controls
    assert found.status == status


def test_a_placeholder_describes_nothing():
    requirements = [{"control-id": "sc-7", "description": "<say how it is implemented>"}]
    parts = [{"control-implementations": [{"implemented-requirements": requirements}]}]
    (found,) = assess({"component-definition": {"components": parts}}).controls
    assert found.status == "unknown"
