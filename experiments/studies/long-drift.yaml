# A million steps of the paper's pendulum, at the paper's step.
model: pendulum
scheme: [dg, dg6, midpoint, dirk4, rk4, ida, dopri5]
step: 0.01
end: 10000
every: 250
reference: off # none would hold for this long
run-figures: off
