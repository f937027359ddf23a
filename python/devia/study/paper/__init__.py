"""The experiments of B. Yan, J. Comput. Phys. 309 (2016), one module for each kind."""
from devia.study.paper import convergence, damping, norm, resampling

PARTS = {"damping": damping.study, "weight": norm.weight_study, "order": convergence.study,
         "cost": norm.cost_study, "resampling": resampling.study}
