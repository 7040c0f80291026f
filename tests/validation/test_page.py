import re

import pytest

from tests.validation.measurements import TABLES
from tests.validation.table import PAGE, block


@pytest.mark.parametrize("name", TABLES)
def test_the_validation_page_gives_what_the_code_computes(name):
    rows = block(name).search(PAGE.read_text("utf-8"))[0]
    printed = [float(value) for value in re.findall(r"\| ([-\d.e+]+) [^|]*\| [-+]\d", rows)]
    assert printed == pytest.approx([one.computed() for one in TABLES[name]], rel=0.03)
