"""The best yaw angle for each turbine in each condition."""

from wfopt_mdao.optimization.methods.yaw.schedule import YawSchedule, optimize_yaw

__all__ = ["YawSchedule", "optimize_yaw"]
