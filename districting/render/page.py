"""The map and its report, as one HTML file that needs no network."""

import logging
import re
from importlib import import_module
from pathlib import Path

from markupsafe import Markup
from xstatic.pkg import leaflet

from districting.plans.density import FEWEST_INCIDENTS
from districting.plans.report import Report
from districting.render import shapes, summary
from districting.render._templates import fill
from districting.render.chart import Chart, bar_chart
from districting.render.figures import KM_PER_MILE
from districting.render.layers import density_classes, map_layers
from districting.render.response import response_section
from districting.render.views import View, views_of, workload_name

logger = logging.getLogger(__name__)

MAX_ZOOM = 19


def render_map(report: Report) -> str:
    """The page's text. The same report always gives the same text."""
    logger.info("Drawing the map")
    views = views_of(report)
    in_time_order = views[::-1]
    container, script = _folium_map()
    return fill(
        "map.html",
        report=report,
        views=views,
        subtitle=summary.subtitle(report),
        finding=summary.finding(report),
        chance_note=summary.chance_note(report),
        faults=shapes.faults(report.scorecard),
        most_named=shapes.MOST_NAMED,
        remedy=shapes.remedy(report),
        km_per_mile=KM_PER_MILE,
        response=response_section(report.response, views) if report.response else "",
        key_figures=summary.key_figures(report),
        measures=summary.figure_groups(report, [view.scorecard for view in in_time_order]),
        workload_name=workload_name(report),
        charts=[(view, _chart(view, views)) for view in in_time_order],
        density_classes=report.density and density_classes(report.density),
        fewest_incidents=FEWEST_INCIDENTS,
        layers=map_layers(report, views),
        container=container,
        folium_script=script,
        leaflet_css=leaflet_file("leaflet.css"),
        leaflet_js=leaflet_file("leaflet.js"),
    )


def _chart(view: View, views: list[View]) -> Chart:
    chance = view.report.chance if len(view.districts) > 1 else None
    tops = (max(load.high, load.mean * (1 + (chance or 0))) for load in (other.scorecard.workload for other in views))
    names = [district.name for district in view.districts]
    top = max(tops) if len(views) > 1 else None
    return bar_chart(names, view.columns[0].values, view.colours, top=top, chance=chance)


def load_folium() -> None:
    """Import Folium now, before starting threads that may run while a page is drawn.

    Its import adds a warning filter and relies on it. Filters are shared by all threads, and GDAL's and Numba's
    Python code puts back those that it found, so urllib3's DependencyWarning would now and then be printed.
    """
    import_module("folium")


def _folium_map() -> tuple[Markup, Markup]:
    """Folium's container and script for an empty map, as `folium_map`, with `online_tiles` switched off.

    Its header is left out, since that loads libraries from the network. Data never goes through Folium, which would
    read a name such as {{7*7}} as template code.
    """
    import folium  # slow to load, and --no-map does without

    base = folium.Map(
        tiles=None, control_scale=True, zoom_control="topright", zoom_snap=0, zoom_delta=0.5, wheel_px_per_zoom_level=90
    )
    tiles = folium.TileLayer("OpenStreetMap", max_zoom=MAX_ZOOM, show=False).add_to(base)
    figure = base.get_root()
    assert isinstance(figure, folium.Figure)
    figure.render()
    # Folium's own names are random.
    container, script = (
        Markup(part.render().replace(base.get_name(), "folium_map").replace(tiles.get_name(), "online_tiles"))
        for part in (figure.html, figure.script)
    )
    return container, script


def leaflet_file(name: str) -> Markup:
    """One of Leaflet's files, less its references to images and source maps that the page does not carry."""
    text = (Path(leaflet.BASE_DIR) / name).read_text(encoding="utf-8")
    return Markup(re.sub(r"//# sourceMappingURL=\S+|background-image: url\(images/\S+", "", text))
