"""The names that the manual takes from the code exist. `.ci/run docs` tests its links."""

import ast
import re
import unittest

from pages import SOURCE, text_of

PAGES = ["README.md", "CONTRIBUTING.md", *SOURCE.glob("docs/*.md")]


class Names(unittest.TestCase):
    def test_each_member_of_tuning_exists(self):
        header = text_of("src/solver/core/tuning.h")
        members = re.findall(r"(?m)^  [\w}]+ (\w+)[;{]", header[header.index("struct Tuning {") :])
        named = {name for page in PAGES for name in re.findall(r"`Tuning::(\w+)`", text_of(page))}
        self.assertTrue(named)
        self.assertEqual(named - set(members), set())

    def test_the_advice_names_only_real_flags(self):
        flags = r"`(--[a-z-]+)"
        named = set(re.findall(flags, text_of("docs/troubleshooting.md")))
        self.assertTrue(named)
        self.assertEqual(named - set(re.findall(flags, text_of("docs/options.md"))), set())

    def test_the_python_reference_has_every_public_name(self):
        listing = re.search(r"__all__ = (\[[^]]*])", text_of("python/aapdlp/__init__.py"))[1]
        adapters = [path.stem for path in SOURCE.glob("python/aapdlp/[!_]*.py")]
        listed = re.findall(r"aapdlp\.(\w+)", text_of("docs/python-api.md"))
        self.assertEqual(set(listed), {*ast.literal_eval(listing), *adapters})

    def test_the_readme_links_to_every_page(self):
        linked = re.findall(r"\]\(docs/([\w-]+\.md)", text_of("README.md"))
        self.assertEqual(set(linked), {page.name for page in SOURCE.glob("docs/*.md")})


if __name__ == "__main__":
    unittest.main()
