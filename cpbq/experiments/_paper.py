"""The results that Snell and Griffiths print: Tables 1 to 3, and two mean risks in the text."""

from cpbq._rules.by_rule import ByRule
from cpbq.experiments._results import Summary

_TABLES = {
    "binomial": {
        "crc": Summary(failure_rate=0.2120, interval=(0.2040, 0.2201), mean_risk=0.3363),
        "rcps": Summary(failure_rate=0.0, interval=(0.0, 0.0004)),
        "hpd": Summary(failure_rate=0.0003, interval=(0.0001, 0.0009), mean_risk=0.1758),
    },
    "heteroskedastic": {
        "crc": Summary(failure_rate=0.4619, interval=(0.4521, 0.4717), mean_size=7.99),
        "rcps": Summary(failure_rate=0.0, interval=(0.0, 0.0004), mean_size=14.29),
        "hpd": Summary(failure_rate=0.0342, interval=(0.0307, 0.0380), mean_size=9.50),
    },
    "coco": {
        "crc": Summary(failure_rate=0.4505, mean_size=2.92),
        "rcps": Summary(failure_rate=0.0, mean_size=3.57),
        "hpd": Summary(failure_rate=0.0543, mean_size=3.04),
    },
}
PAPER = {name: ByRule(table) for name, table in _TABLES.items()}
