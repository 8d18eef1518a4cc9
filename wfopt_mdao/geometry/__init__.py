"""Signed distances, spacing and their aggregates, each with its derivative."""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "regions.combined": "Complement Intersection Union",
        "regions.constraint_tree": "ConstraintTree",
        "regions.exact": "ExactBoundary",
        "regions.limits": "legal_region limited",
        "regions.svdd": "Svdd",
        "regions.tree_nodes": "Circle Node decompose",
        "shapes.explicit_distance": "ExplicitDistance",
        "shapes.mesh": "Mesh",
        "shapes.point_cloud": "PointCloud",
        "splines.boundary": "SplineBoundary",
        "splines.distance": "SplineDistance",
        "splines.fit": "FitWeights",
        "splines.grid": "SplineGrid",
        "splines.rough_distance": "rough_distances",
        "terrain": "surface_of",
        "terrain.limits": "limited_by_terrain",
    },
)
