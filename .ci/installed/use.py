"""What .ci/release does with an installed package. It prints the objective of the case that it is given."""

import shutil
import sys
from pathlib import Path

import microgrid_engine as mg

assert shutil.which("dotnet") is None
assert Path(mg.__file__).is_relative_to(sys.prefix)
assert len(mg.simulate("large", steps=12).p_kw) == 12
assert mg.solve("small", method="milp").status == "optimal"
assert mg.solve("small", method="gnn-l2", accelerator="opencl", root_only=True).status == "root"

runtimes = {
    line.split(maxsplit=5)[-1]
    for line in Path("/proc/self/maps").read_text().splitlines()
    if line.endswith("libcoreclr.so")
}
assert [Path(runtime).is_relative_to(sys.prefix) for runtime in runtimes] == [True]

import highspy  # noqa: E402

assert highspy.Highs().version()
print(mg.solve(sys.argv[1]).objective)
