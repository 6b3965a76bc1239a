{model: "grid:3x2x1", target-error: 1e-6, target_drift: 1e-9, reference: on, repeat: 2,
 newton-tol: 1e-9, linear-solver: klu, threads: 2, every: 10, no-states: yes, vtk: true,
 animate: false, format: [png, pdf], run-figures: off, plot: no, json: 1, jobs: 2, timeout: 5,
 resume: true}
