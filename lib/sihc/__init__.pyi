from sihc.errors import FitWarning as FitWarning
from sihc.errors import InputError as InputError
from sihc.projection import Reopening as Reopening
from sihc_ext.common.fit import Fit as Fit
from sihc_ext.fitting import fit as fit
from sihc_ext.loading import load as load
from sihc_ext.network.fit import NetworkFit as NetworkFit
from sihc_ext.network.fit import fit_network as fit_network
from sihc_ext.reading.reader import read_cases as read_cases
from sihc_ext.region.batch.many import fit_many as fit_many
from sihc_ext.rt.estimate import estimate_rt as estimate_rt
from sihc_ext.series.case_series import CaseSeries as CaseSeries
from sihc_ext.study.study_file import read_study as read_study

__version__: str

def _run_command() -> None: ...
