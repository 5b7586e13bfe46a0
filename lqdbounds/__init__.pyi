# The public API. __init__.py reads this list, and imports each name at its first use.
from .errors import CheckError as CheckError
from .errors import InputError as InputError
from .errors import LqdboundsError as LqdboundsError
from .files.config import Config as Config
from .files.config import load_config as load_config
from .files.trace_csv import load_trace as load_trace
from .lp.bounds import Bounds as Bounds
from .lp.bounds import solve as solve
from .policies.protocol import Policy as Policy
from .policies.protocol import View as View
from .policies.shipped import LQD as LQD
from .policies.shipped import CompleteSharing as CompleteSharing
from .policies.shipped import DynamicThresholds as DynamicThresholds
from .proof.certificate import Certificate as Certificate
from .proof.certificate import Verdict as Verdict
from .proof.certificate import load_certificate as load_certificate
from .proof.certificate import verify as verify
from .proof.certify import certify as certify
from .schedule import Phase as Phase
from .schedule import Schedule as Schedule
from .schedule import phi as phi
from .simulation.adversary import Duel as Duel
from .simulation.adversary import adversary as adversary
from .simulation.either import simulate as simulate
from .simulation.switch import policy_total as policy_total
from .simulation.totals import Totals as Totals
from .trace import Trace as Trace

__version__: str
