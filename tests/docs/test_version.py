"""The version is the same everywhere, and an installed aapdlp serves earlier releases' projects."""

import os
import re
import subprocess
import unittest

from harness import ProgramTest
from pages import SOURCE, text_of

VERSION = re.search(r"project\(aapdlp VERSION (\S+)", text_of("CMakeLists.txt"))[1]
CMAKE = os.environ.get("AAPDLP_CMAKE", "cmake")
BUILD = os.environ.get("AAPDLP_BUILD_DIR", SOURCE / "build")

PROJECT = """
cmake_minimum_required(VERSION 3.22)
project(user LANGUAGES C)
find_package(aapdlp 99.0 QUIET)
if(aapdlp_FOUND)
  message(FATAL_ERROR "aapdlp passes for a later release")
endif()
find_package(aapdlp 0.1 REQUIRED)
message(STATUS "Found aapdlp ${aapdlp_VERSION}")
"""


class Version(ProgramTest):
    def cmake(self, *arguments):
        return subprocess.check_output([CMAKE, *arguments], cwd=self.folder, text=True)

    def test_the_program_and_the_citation_have_it(self):
        self.assertEqual(self.run_program("--version").stdout, f"aapdlp {VERSION}\n")
        self.assertIn(f"\nversion: {VERSION}\n", text_of("CITATION.cff"))

    def test_an_install_is_found_as_0_1_and_leaves_that_releases_library(self):
        prefix = self.folder / "prefix"
        self.cmake("--install", BUILD, "--prefix", prefix)
        self.write("CMakeLists.txt", PROJECT)
        said = self.cmake("-GNinja", "-S.", "-Bbuild", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.assertIn(f"Found aapdlp {VERSION}\n", said)

        # A binary of 0.1 allocates a smaller Result, so it must never load this library.
        names = {path.name for path in prefix.rglob("libaapdlp.so.*")}
        minor = VERSION.rpartition(".")[0]
        self.assertEqual(names, {f"libaapdlp.so.{minor}", f"libaapdlp.so.{VERSION}"})
        self.assertNotIn("libaapdlp.so.0.1", names)


if __name__ == "__main__":
    unittest.main()
