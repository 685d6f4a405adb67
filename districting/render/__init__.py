"""Self-contained HTML pages: the map, the drawing of an abstract graph, and the comparison of several k."""

from districting.render.drawing import render_drawing
from districting.render.notebook import explore, framed
from districting.render.page import load_folium, render_map
from districting.render.sweep import render_sweep

__all__ = ["explore", "framed", "load_folium", "render_drawing", "render_map", "render_sweep"]
