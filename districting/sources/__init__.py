"""Everything that reads the outside: streets, incidents, areas and portals."""

NETWORK_TYPES = ("drive", "drive_service", "walk", "bike", "all_public", "all")
DATE_ORDERS = ("dmy", "mdy", "ymd")
WORKLOADS = ("rows", "calls", "time")
CALL_STAMPS = ("received", "dispatched", "arrived", "cleared")
CALL_SPANS = {
    "wait": ("received", "dispatched"),
    "drive": ("dispatched", "arrived"),
    "response": ("received", "arrived"),
    "scene": ("arrived", "cleared"),
    "busy": ("dispatched", "cleared"),
    "total": ("received", "cleared"),
}
CALL_ROLES = ("id", "unit", "priority", *CALL_STAMPS, *CALL_SPANS, "status", "changed")
STREET_ROLES = ("name", "class", "speed", "oneway", "tunnel", "id")
Bounds = tuple[float, float, float, float]  # west, south, east, north
