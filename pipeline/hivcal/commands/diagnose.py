"""`hivcal diagnose`."""

from hivcal.archive.reading import ArchiveName, load_archive
from hivcal.files.text import FilePath
from hivcal.report.diagnosis import Diagnosis, diagnosis_of


def diagnose(archive: ArchiveName, *, out: FilePath | None = None) -> Diagnosis:
    """Judge the fit, and set the parameters against their priors. `out` is a folder to save to."""
    diagnosis = diagnosis_of(load_archive(archive))
    if out is not None:
        diagnosis.save(out)
    return diagnosis
