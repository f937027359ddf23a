"""A Spack recipe for Devia. UNTESTED: it has never been run by Spack. docs/install.md says how to try it."""
from spack.package import CMakePackage, depends_on, version


class Devia(CMakePackage):
    """Collisional plasmas (Vlasov-Poisson-Landau and -BGK) with deviational particles."""

    # Devia has no download address, so the recipe builds a checkout: `spack dev-build devia@1.0.0`.
    has_code = False
    version("1.0.0")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.22:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("eigen@3.4:", type="build")
    depends_on("nlohmann-json@3.11:", type="build")
    depends_on("random123", type="build")

    depends_on("mpi")
    depends_on("boost@1.74: +program_options")
    depends_on("fftw@3.3: +mpi")
    depends_on("fmt@9:")
    depends_on("hdf5@1.10: +mpi")
    depends_on("highway@1.0.3:")
    depends_on("muparser@2.3.3:")
    depends_on("petsc@3.18: +mpi +double ~complex")
    depends_on("zlib-api")

    depends_on("python@3.9:", type="run")
    for module in ["h5py", "matplotlib", "numpy", "scipy", "xarray"]:
        depends_on(f"py-{module}", type="run")

    def cmake_args(self) -> list[str]:
        return [self.define("DEVIA_TESTS", False), self.define("DEVIA_BENCHMARKS", False)]
