"""What is asked, and the best answer so far."""

from wfopt_mdao.optimization.study.design import Design, Slopes
from wfopt_mdao.optimization.study.incumbent import Incumbent
from wfopt_mdao.optimization.study.steering import Steering
from wfopt_mdao.optimization.study.study import Study, Verdict
from wfopt_mdao.optimization.study.terms import Constraint, Objective

__all__ = ["Constraint", "Design", "Incumbent", "Objective", "Slopes", "Steering", "Study", "Verdict"]
