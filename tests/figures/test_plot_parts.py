"""The pieces of the plotting package, on data made here."""

import unittest
import warnings
from unittest import mock

import numpy as np
from results import HOSTILE, temporary_folder

from plot import motion, series, style, text
from plot.axes import Decades, plot_linear
from plot.output import whole_file
from plot.scene import Camera
from plot.series import Curve
from plot.sheet import Sheet
from plot.study import BadResults, Run, Study


class LongFiles(unittest.TestCase):
    def setUp(self):
        self.folder = temporary_folder(self.addCleanup)

    def test_envelope_keeps_ends_and_single_spikes_across_chunks(self):
        rows = 3 * series.CHUNK_ROWS + 7
        values = [""] + ["1"] * (rows - 1)
        values[12345], values[rows - 9] = "7", "-5"
        path = self.folder / "long.csv"
        path.write_text("t,a,b,y\n" + "".join(f"{t},,,{y}\n" for t, y in enumerate(values)))
        curves = series.read_curves(path, ["b", "y"])
        points = dict(zip(curves["y"].t, curves["y"].y))
        self.assertEqual((points[12345], points[rows - 9]), (7, -5))
        self.assertEqual((min(points), max(points)), (1, rows - 1))
        self.assertLessEqual(len(points), 2 * series.BUCKETS + 2)
        self.assertEqual(len(curves["b"].t), 0)

    def test_damaged_file_is_named(self):
        path = self.folder / "bad.csv"
        for content in ("t,y\n0,1\n1\n", "t,y\n0,one\n", "t,z\n0,1\n", ""):
            path.write_text(content)
            with self.assertRaisesRegex(BadResults, "bad.csv"):
                series.read_curves(path, ["y"])

    def test_thinned_motion_is_even_and_keeps_the_last_frame(self):
        study = Study(self.folder, {"description": {"nodes": 1}}, [])
        run = Run("a", "a", "dg", "ok", 1, states="states.csv")
        for limit in (7, 8):
            for count in range(1, 70):
                rows = "".join(f'{t},"a,\nb",{t},0,0\n' for t in range(count))
                (self.folder / "states.csv").write_text("t,node,qx,qy,qz\n" + rows)
                with mock.patch.object(motion, "MAX_FRAMES", limit):
                    t = motion.read_motion(study, run).t
                self.assertEqual((t[0], t[-1]), (0, count - 1))
                self.assertLessEqual(len(t), limit + 1)
                self.assertLessEqual(len(set(np.diff(t[:-1]))), 1)
                self.assertTrue((np.diff(t) > 0).all())

    def test_unfinished_file_leaves_the_old_one(self):
        path = self.folder / "figure.png"
        path.write_bytes(b"old")
        with self.assertRaises(KeyboardInterrupt), whole_file(path) as stream:
            stream.write(b"half of the new")
            raise KeyboardInterrupt
        self.assertEqual([(file, file.read_bytes()) for file in self.folder.iterdir()],
                         [(path, b"old")])


class Scales(unittest.TestCase):
    def setUp(self):
        style.apply()
        self.sheet = Sheet()
        self.panel = self.sheet.panels[0]

    def ticks(self, scale):
        scale.apply(self.panel, "y", "drift")
        return {label.get_text(): label.get_position()[1] for label in self.panel.get_yticklabels()}

    def test_zero_has_its_own_tick_below_every_value(self):
        scale = Decades([0, 1e-16, 10])
        ticks = self.ticks(scale)
        self.assertEqual(ticks["0"], scale.place(0))
        self.assertEqual(ticks["$10^{-12}$"], scale.place(1e-12))
        self.assertTrue(self.panel.get_ylim()[0] < scale.place(0) < scale.place(1e-300))

    def test_only_zeros_claim_no_magnitude(self):
        self.assertEqual(list(self.ticks(Decades([0, 0]))), ["0"])

    def test_every_range_has_a_few_labels(self):
        for values in ([5], [2, 2.1], [1, 70], [1e-16, 1], [5e-324, 1e308]):
            self.assertIn(len(self.ticks(Decades(values))), range(2, 11), values)

    def test_common_power_of_ten_moves_into_the_unit(self):
        plot_linear(self.panel, "change", "J", [(Curve(np.arange(2), np.array([0, -3e-14])), {})])
        self.assertEqual(self.panel.get_ylabel(), "change [$10^{-14}$ J]")
        self.assertAlmostEqual(self.panel.lines[0].get_ydata()[1], -3)

    def test_gravity_points_down_the_page(self):
        cloud = np.array([[0, 0, 0], [1, 2, 3]], dtype=float)
        for gravity in ([0, 0, -9.81], [0, 9.81, 0], [-1, 0, 0]):
            camera = Camera(cloud, gravity)
            right, up = np.diff(camera.project(np.array([[0, 0, 0], gravity])), axis=0)[0]
            self.assertEqual(right, 0)
            self.assertLess(up, 0)

    def test_only_small_motions_are_magnified(self):
        for reach, factor in ((0.5, 1), (0.004, 50), (1e-15, 1)):
            q = np.array([[[0, 0, 0], [2, 0, 0]], [[0, 0, 0], [2, reach, 0]]])
            moved = motion.Motion(np.arange(2), q, False)
            self.assertEqual(motion.magnify([moved]), factor)
            self.assertEqual(list(moved.q[1, 1]), [2, factor * reach, 0])

    def test_names_are_drawn_as_text(self):
        self.sheet.key(text.literal("_mine $x^$"))
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # a missing glyph warns
            figure = self.sheet.finish("Title", HOSTILE[-40:] + "\x1b\U0010FFFF")
            figure.canvas.draw()
        self.assertEqual([label.get_text() for label in figure.legends[0].get_texts()],
                         [r"_mine \$x^\$"])
        self.assertEqual(text.literal("a\x1b\nb"), "a⟨001B⟩ b")
        self.assertEqual(text.literal("x" * 99, 5), "xxxxx…")

    def test_scheme_keeps_its_colour_in_any_company(self):
        names = ["dg", "dg4", "dg6", "ida", "rk4", "midpoint", "dirk4", "dopri5", "verlet", "mine"]
        together = style.scheme_styles(names)
        self.assertEqual(len({look["color"] for look in together.values()}), len(names))
        for name in names[:8]:
            self.assertEqual(style.scheme_styles([name])[name], together[name])
