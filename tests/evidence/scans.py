"""One small scan in each format: a check of SC-7 that passes twice and fails once."""

import json

HOST, ACCOUNT = "web01.corp.example", "123456789012"
DAY = "2026-05-04T17:15:48Z"
PASSES = (True, True, False)


def ocsf(passed, check="open_port"):
    return {
        "metadata": {"event_code": check},
        "status_code": "PASS" if passed else "FAIL",
        "status_detail": f"{HOST} is fine",
        "unmapped": {"compliance": {"NIST-800-53-Revision-5": ["sc_7"], "NIST-CSF-1.1": ["ac_4"]}},
        "resources": [{"type": "AwsEc2Instance", "name": HOST}],
        "cloud": {"account": {"uid": ACCOUNT}},
        "time_dt": DAY,
    }


def asff(passed):
    return {
        "GeneratorId": f"arn:aws:securityhub:eu-west-1:{ACCOUNT}:rule/open_port",
        "AwsAccountId": ACCOUNT,
        "Compliance": {
            "Status": "PASSED" if passed else "FAILED",
            "RelatedRequirements": ["NIST.800-53.r5 SC-7", "PCI DSS v3.2.1/1.2"],
        },
        "Resources": [{"Type": "AwsEc2Instance", "Id": HOST}],
        "UpdatedAt": DAY,
    }


def each(make, good, bad):
    return [make(good if passed else bad) for passed in PASSES]


def rule_result(word):
    return (
        f'<rule-result idref="x_rule_open_port" time="{DAY}"><result>{word}</result>'
        '<ident system="http://cyber.mil/cci">CCI-001097</ident></rule-result>'
    )


def vuln(word):
    facts = (("Vuln_Num", "V-1"), ("CCI_REF", "CCI-001097"))
    pairs = (
        f"<VULN_ATTRIBUTE>{k}</VULN_ATTRIBUTE><ATTRIBUTE_DATA>{v}</ATTRIBUTE_DATA>"
        for k, v in facts
    )
    data = "".join(f"<STIG_DATA>{pair}</STIG_DATA>" for pair in pairs)
    return f"<VULN>{data}<STATUS>{word}</STATUS></VULN>"


def row(word):
    links = "CIS-1.4: 5.2 | NIST-800-53-Revision-5: sc_7"
    return f'{ACCOUNT};open_port;{word};"two\nlines";{links}\n'


def native(word):
    links = {"NIST-800-53-Revision-5": ["sc_7"]}
    return {"CheckID": "open_port", "Status": word, "Compliance": links, "AccountId": ACCOUNT}


def hdf(word):
    return {
        "id": "V-1",
        "impact": 0.5,
        "tags": {"nist": ["SC-7 a", "Rev_4"]},
        "results": [{"status": word}],
    }


TEST_RESULT = (
    f"<TestResult><target>{HOST}</target>{''.join(each(rule_result, 'pass', 'fail'))}</TestResult>"
)
RULES = "".join(each(vuln, "NotAFinding", "Open"))
DOCUMENTS = {
    "ocsf.json": [ocsf(passed) for passed in PASSES],
    "prowler-3.json": each(native, "PASS", "FAIL"),
    "asff.json": {"Findings": [asff(passed) for passed in PASSES], "NextToken": "a"},
    "hdf.json": {
        "platform": {"name": HOST},
        "profiles": [{"controls": each(hdf, "passed", "failed")}],
    },
    "list.cklb": {
        "target_data": {"host_name": HOST},
        "stigs": [
            {
                "rules": each(
                    lambda w: {"group_id": "V-1", "status": w, "ccis": ["CCI-001097"]},
                    "not_a_finding",
                    "open",
                )
            }
        ],
    },
}
SCANS = {name: json.dumps(document, indent=1) for name, document in DOCUMENTS.items()} | {
    "ocsf.jsonl": "\n".join(json.dumps(ocsf(passed)) for passed in PASSES),
    "prowler.csv": "ACCOUNT_UID;CHECK_ID;STATUS;RISK;COMPLIANCE\n"
    + "".join(each(row, "PASS", "FAIL")),
    "xccdf.xml": f'<?xml version="1.0"?>\n<Benchmark xmlns="urn:x">{TEST_RESULT}</Benchmark>',
    "arf.xml": f'<a:asset-report-collection xmlns:a="u">{TEST_RESULT}</a:asset-report-collection>',
    "list.ckl": f"<CHECKLIST><HOST_NAME>{HOST}</HOST_NAME>{RULES}</CHECKLIST>",
}
