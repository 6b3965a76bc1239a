// Prints the height of a mass after a second of free fall.
#include <phel/phel.h>
#include <phel/scheme.h>

#include <cstdio>
#include <string>

int main() {
    const std::string text = "{gravity: [0, 0, -10], time: {end: 1, step: 0.1}, springs: [],"
                             " nodes: [{name: ball, position: [0, 0, 0], mass: 1}]}";
    phel_model *model = nullptr;
    phel_simulation *simulation = nullptr;
    phel_error error{};
    phel_options options{};
    options.size = sizeof options;
    options.custom_scheme = phel_scheme_find("rk4");
    double q[3] = {};
    bool failed = phel_model_parse(&model, text.data(), text.size(), "fall", &error) ||
                  phel_simulation_create(&simulation, model, &options, &error) ||
                  phel_advance(simulation, 1, &error) ||
                  phel_read(simulation, PHEL_POSITIONS, q, 3, &error);
    std::fputs(error.message, stderr);
    std::printf("%.9f\n", q[2]);
    phel_simulation_free(simulation);
    phel_model_free(model);
    return failed;
}
