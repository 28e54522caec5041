"""Files that users write and read with h5py, sound and unsound."""

import contextlib
import io
import os
import re
import resource
import shutil
import unittest
from pathlib import Path

import h5py
import numpy as np
from harness import PROGRAM, SOURCE, ProgramTest
from scipy import sparse

WRITE_MODEL, READ_CHECKPOINT, CHECKSUM = re.findall(
    r"```python\n(.*?)```", (SOURCE / "docs/hdf5.md").read_text(encoding="utf-8"), re.DOTALL
)


def replace(name, *data, **settings):
    def edit(file):
        file.pop(name, None)
        if settings:
            file.create_dataset(name, **settings)
        elif data:
            file[name] = data[0]

    return edit


def declare_columns(count, **settings):
    def edit(file):
        for name in "cost", "lower", "upper":
            replace(name, shape=(count,), dtype="f8", **settings)(file)

    return edit


def make_virtual(file):
    layout = h5py.VirtualLayout((2,), "f8")
    layout[:] = h5py.VirtualSource("other.h5", "cost", (2,))
    del file["cost"]
    file.create_virtual_dataset("cost", layout)


def squeeze_columns(file):
    replace("cost", data=np.zeros(10**6, "i8"), chunks=(10**6,), scaleoffset=0, compression=9)(file)


# AddressSanitizer reserves terabytes of address space, so it cannot start under a cap.
SANITISED = b"__asan_init" in Path(PROGRAM).read_bytes()


def cap_memory():
    if not SANITISED:
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))


FAULTS = [
    (replace("upper"), "no dataset 'upper'"),
    (replace("upper", [1, 2, 3]), "'upper' has 3 elements, and must have 2"),
    (replace("cost", [[3], [2]]), "'cost' has 2 dimensions"),
    (replace("cost", 3), "'cost' is a scalar"),
    (replace("cost", ["3", "2"]), "'cost' holds text"),
    (replace("cost", [3j, 2]), "'cost' holds elements of another type"),
    (replace("cost", [3, np.nan]), "column tables has a cost that is not a finite number"),
    (replace("column", [0.0, 1, 0, 1]), "'column' holds real numbers, and must hold integers"),
    (replace("column", [0, 1, 0, 2]), "index 2,"),
    (replace("column", [0, -1, 0, 1]), "index -1,"),
    (replace("column", [0, 1, 0, 2**32 + 1]), "index 4294967297,"),
    (replace("row_start", [1, 3, 4]), "'row_start' must rise from 0 to 4"),
    (replace("row_start", [0, 2**62, 4]), "'row_start' must rise"),
    (replace("row_start", [0, 2, 3]), "'row_start' must rise"),
    (replace("maximise", -1), "'maximise' must be 0 or 1"),
    (replace("maximize", 1), "'maximize' is no part of a model"),
    (lambda file: file.attrs.create("constant", 1), "'constant' would be ignored"),
    (lambda file: file.attrs.create("format_version", 2), "format version is 2"),
    (replace("column_names", ["a", "a"]), "duplicate name 'a'"),
    (replace("column_names", ["a", ""]), "empty name"),
    (replace("column_names", ["a", "b" * 2**21]), "name of more than"),
    (replace("cost", h5py.ExternalLink("other.h5", "cost")), "external link"),
    (replace("cost", shape=(2,), dtype="f8", external=[("raw", 0, 16)]), "in other files"),
    (make_virtual, "in other files"),
    (declare_columns(10**9), "declares 1000000000 elements"),
    (declare_columns(10**9, chunks=(1000,)), "declares 1000000000 elements"),
    (declare_columns(10**9, chunks=(10**8,)), "chunks of more than 256 MiB"),
    (declare_columns(2**40), "64-bit indices|declares 1099511627776 elements"),
    (squeeze_columns, "compressed more than 1100 times"),
    (replace("cost", data=[3.0, 2.0], compression="lzf"), "filter 'lzf'"),
]


class H5pyFiles(ProgramTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        exec(WRITE_MODEL, {})

    def test_the_manuals_model_solves_and_its_checkpoint_reads(self):
        summary = self.solve("model.h5", "--tol", 1e-8, "--solution", "s.h5", ranks=3)
        self.assertAlmostEqual(summary["objective"], 11, 5)
        with h5py.File("s.h5") as file:
            np.testing.assert_allclose(file["x"], [3, 1], atol=1e-5)
            np.testing.assert_allclose(file["y"], [2, 0], atol=1e-5)
            self.assertEqual(file["status"][()], b"optimal")
        self.solve(self.planted(), "--checkpoint", "checkpoint.h5", "--iteration-limit", 40, code=3)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(READ_CHECKPOINT, {})
        self.assertEqual(printed.getvalue().split()[0], "40")

    def test_storage_and_order_make_no_difference(self):
        random = np.random.default_rng(1)
        matrix = sparse.random(300, 700, 0.4, "csr", random_state=1)
        row = np.repeat(np.arange(300), np.diff(matrix.indptr))
        order = np.lexsort((random.random(matrix.nnz), row))
        arrays = {
            "row_start": matrix.indptr.astype(">u4"),
            "column": matrix.indices[order].astype("i2"),
            "value": matrix.data[order],
            "row_lower": np.full(300, -1e30),
            "row_upper": np.ones(300, "f4"),
            "row_names": np.array([f"row {i}" for i in range(300)], "S9"),
        } | dict.fromkeys(["cost", "lower", "upper"], np.arange(700))
        with h5py.File("packed.h5", "w", userblock_size=512) as file:
            for name, data in arrays.items():
                file.create_dataset(name, data=data, chunks=True, compression="gzip", shuffle=True)
            file["notes/author"] = "me"
        self.run_program("convert", "packed.h5", "plain.h5", ranks=2)
        with h5py.File("plain.h5") as file:
            np.testing.assert_array_equal(file["row_start"], matrix.indptr)
            np.testing.assert_array_equal(file["column"], matrix.indices)
            np.testing.assert_array_equal(file["value"], matrix.data)
            self.assertEqual(file["row_lower"][0], -np.inf)
            self.assertTrue(file["row_names/bytes"][:].tobytes().endswith(b"row 298row 299"))

    def test_a_bare_solution_is_checked(self):
        with h5py.File("s.h5", "w") as file:
            file["x"], file["y"] = [3, 1], [2.0, 0.0]
        self.run_program("check", "model.h5", "s.h5")
        with h5py.File("s.h5", "w") as file:
            file["x"] = [3, np.inf]
        self.assertIn("for column tables", self.refusal("check", "model.h5", "s.h5", code=1))

    def test_the_manuals_checksum_and_editing_in_place(self):
        manual = {}
        exec(CHECKSUM, manual)
        self.run_program("convert", "model.h5", "ours.h5")
        with h5py.File("ours.h5", "r+") as file:
            for name in "value", "column", "constant", "column_names/bytes":
                self.assertEqual(manual["checksum"](file[name][()]), file[name].attrs["checksum"])
            file["cost"][0] = 5
        self.assertIn("'cost' does not match", self.refusal("info", "ours.h5", code=1))
        with h5py.File("ours.h5", "r+") as file:
            del file["cost"].attrs["checksum"]
        self.assertAlmostEqual(self.solve("ours.h5", "--tol", 1e-8)["objective"], 17, 5)

    def test_faults_are_refused_by_name(self):
        shutil.copy("model.h5", "other.h5")
        for number, (edit, words) in enumerate(FAULTS):
            with self.subTest(words):
                shutil.copy("model.h5", "bad.h5")
                with h5py.File("bad.h5", "r+") as file:
                    edit(file)
                ranks = 3 if "row_start" in words or number % 10 == 8 else 1
                message = self.refusal("info", "bad.h5", code=1, ranks=ranks, preexec_fn=cap_memory)
                self.assertRegex(message, f"bad.h5: .*({words})")


if __name__ == "__main__":
    unittest.main()
