model: ../model/every-key.yaml
scheme: [dg, ida, "ark:VERNER_8_5_6"]
step: [0.01, 5e-3]
tol: 1e-6,1e-9
stiffness: &a [1e4]
end: 2
plugin: [./libmine.so]
out: results/matrix
shard: 1/3
