"""The case file's `market`: one price, or a series of prices that is matched with the wind's by time."""

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.columns import Price
from wfopt_mdao.io.tables.reader import TableFile, note_unused, read_table
from wfopt_mdao.io.text import FileError
from wfopt_mdao.io.wind.sensors import DATE, DATE_PARTS, TIME
from wfopt_mdao.io.wind.series import times_in
from wfopt_mdao.io.wind.times import in_zone
from wfopt_mdao.plant.climate.times import Times
from wfopt_mdao.plant.market import Market
from wfopt_mdao.plant.wind import WindResource

MARKET_KEYS = ("prices", "export_limit_mw", "time_zone")
_UNITS = dict.fromkeys(("", "eurmwh", "eurpermwh", "euromwh"), 1.0) | {
    "eurkwh": 1e3,
    "ctkwh": 10.0,
    "centkwh": 10.0,
}
_PRICE = Price(
    "price",
    "price prices spotprice dayahead dayaheadprice electricityprice marketprice preis",
    _UNITS,
    -1e4,
    1e5,
)
_MOST_FILLED = 0.01  # of the wind's rows, which may lack a price


def read_market(top: Section, wind: WindResource, notes: list[str]) -> Market | None:
    if "market" not in top:
        return None
    section = top.section("market", MARKET_KEYS)
    given = section.given("prices", "export_limit_mw")
    if isinstance(given.get("prices"), str | dict):
        given["prices"] = _series(section, wind, notes)
    elif isinstance(given.get("prices"), list):
        raise section.error("give one price, or a file of time and price", "prices")
    else:
        in_zone(None, section)
    with section.located():
        market = Market(**given)
    if market.prices is not None and 0 < (mean := np.mean(market.prices)) < 1:
        notes.append(f"the mean price is {mean:.3g} EUR/MWh; is it in EUR/kWh?")
    return market


def _series(section: Section, wind: WindResource, notes: list[str]) -> Array:
    if not (wind.is_series and wind.times):
        cause = (
            "a series of prices needs the wind as a series with dates, neither binned nor fitted; "
            "or give one price"
        )
        raise section.error(cause, "prices")
    table = read_table(TableFile.of(section, "prices"), [(TIME, _PRICE)], notes, (DATE, *DATE_PARTS))
    note_unused(table.path, table.unused, notes)
    if (times := in_zone(times_in(table), section)) is None:
        raise FileError(
            table.path, "column time", "its times are not read; write them as in 2024-01-31 13:00"
        )
    if (times.offsets is None) != (wind.times.offsets is None):
        named, other = ("the wind's", "market") if times.offsets is None else ("the prices'", "wind")
        raise section.error(
            f"only {named} times name their zone; give the others theirs, as in {other}.time_zone: UTC",
            "prices",
        )
    if times.offsets is None:
        notes.append(
            "neither the wind's times nor the prices' name a zone, so they are taken to be by one clock"
        )
    distinct, counts = np.unique(times.instants, return_counts=True)
    if counts.max() > 1:
        cause = (
            f"{distinct[counts.argmax()]} has two prices; if clocks went back then, give market.time_zone, "
            f"such as Europe/Berlin"
        )
        raise FileError(table.path, "column time", cause)
    return _matched(times, table.numbers(gaps=True)[_PRICE], wind.times, section, notes)


def _matched(times: Times, prices: Array, wind: Times, section: Section, notes: list[str]) -> Array:
    """The mean price over each row of the wind. A price holds for one step, or until the next."""
    order = np.argsort(times.instants)
    step = times.step.astype("m8[s]").astype(float)
    own = wind.step.astype("m8[s]").astype(float)
    starts, prices, rows = times.instants[order].astype(float), prices[order], wind.instants.astype(float)
    gaps = np.diff(starts, append=starts[-1] + step)
    # A market may change its step, as from hours to quarters. A lone longer stretch is a gap.
    is_usual = (gaps <= step) | (gaps == np.roll(gaps, 1)) | (gaps == np.roll(gaps, -1))
    lengths = np.where(is_usual & (gaps <= max(step, 3600)), gaps, step) * np.isfinite(prices)
    last, known = np.searchsorted(starts, [rows, rows + own], side="right").clip(1) - 1, np.nan_to_num(prices)
    part = np.clip([rows, rows + own] - starts[last], 0, lengths[last])
    covered, paid = (
        np.diff((np.cumsum(lengths * each) - lengths * each)[last] + part * each[last], axis=0)[0]
        for each in (np.ones(starts.size), known)
    )
    if (missing := covered < own / 2).mean() > _MOST_FILLED:
        spans = [
            " to ".join(np.datetime_as_string(np.sort(each.instants)[[0, -1]], "m")) for each in (times, wind)
        ]
        cause = (
            f"{missing.sum():,} of the wind's {missing.size:,} rows have no price: "
            f"the prices run from {spans[0]}, and the wind from {spans[1]}"
        )
        raise section.error(f"{cause}; give prices for all its time, or cut the wind to theirs", "prices")
    # Without the rounding of the long sums, so that 0 stays 0.
    found = np.round(paid / covered.clip(1), 6) + 0.0
    if missing.any():
        found[missing] = np.interp(rows[missing], starts[lengths > 0], prices[lengths > 0])
        notes.append(
            f"{missing.sum()} of the wind's rows have no price, and take one from the times around them"
        )
    if step != own:
        notes.append(
            f"prices come every {step / 60:g} minutes and the wind every {own / 60:g}, "
            f"so each row has the mean price of its own time"
        )
    if np.mean((rows - starts[0]) % min(step, own) != 0) > _MOST_FILLED:
        notes.append(
            "the wind's rows do not start when the prices do; each is taken to hold from its time on, "
            "at the mean of the prices that it meets"
        )
    return found
