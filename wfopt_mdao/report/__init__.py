"""Plots of cases and results, and the HTML report that is made of them."""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "cables": "plot_cables",
        "convergence": "plot_history plot_stages",
        "costs": "plot_cost_breakdown",
        "count_sweep": "plot_count_sweep",
        "flow_map": "plot_flow",
        "ground": "plot_cable_zones plot_candidates plot_terrain",
        "layout": "plot_layout plot_site plot_surroundings result_figure",
        "page": "report_html",
        "trade_off": "plot_trade_off",
        "turbines": "Yields plot_yaw plot_yields",
        "wind": "plot_power_curves plot_wind_rose plot_wind_speeds",
    },
)
