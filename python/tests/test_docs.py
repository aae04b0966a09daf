"""The examples in the docs run, and print what the docs say."""

import doctest
import re

import pytest

import chainsum


@pytest.mark.parametrize("page", ["python.md", "clusters.md", "own-method.md"])
def test_a_pages_examples(root, page):
    path = root / "docs" / page
    blocks = re.findall(r"^```pycon\n(.*?)^```", path.read_text(), re.DOTALL | re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, str(path), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted
    assert not failed


def test_the_packages_example():
    failed, attempted = doctest.testmod(chainsum)
    assert attempted
    assert not failed
