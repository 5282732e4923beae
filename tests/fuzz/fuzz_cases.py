# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Turns a seed into a case: settings, targets and a list of steps, all plain data.

Each step carries the whole of its state, as differences from GL's defaults, so any step and any
item of state can be left out of a case. GL's names are written without their GL_.
"""

import random

import fuzz_shaders
import fuzz_shapes
import gl

# The driver reads its settings once, so this many seeds in a row share them, and a process.
BATCH = 12

MODES = ["msaa", "adaptive", "bounded", "ssaa"]
COLORS = ["RGBA8", "RGB8", "SRGB8_ALPHA8", "RGB565", "RGBA4", "RGB10_A2", "R8", "RG16", "RGBA16", "RGBA8_SNORM",
          "R11F_G11F_B10F", "RGBA16F", "R32F", "RGBA32F", "RGBA8UI", "RG32UI"]
DEPTHS = ["DEPTH24_STENCIL8"] * 4 + ["DEPTH32F_STENCIL8", "DEPTH_COMPONENT16", "DEPTH_COMPONENT24",
                                     "DEPTH_COMPONENT32F", None]
PRIMITIVES = ["TRIANGLE_STRIP", "TRIANGLE_FAN", "QUADS", "QUAD_STRIP", "POLYGON", "LINES", "LINE_STRIP", "LINE_LOOP",
              "POINTS", "POINTS", "LINES_ADJACENCY", "LINE_STRIP_ADJACENCY", "TRIANGLES_ADJACENCY",
              "TRIANGLE_STRIP_ADJACENCY"]
TESTS = ["NEVER", "LESS", "EQUAL", "LEQUAL", "GREATER", "NOTEQUAL", "GEQUAL", "ALWAYS"]
STENCIL_OPS = ["KEEP", "KEEP", "ZERO", "REPLACE", "INCR", "DECR", "INCR_WRAP", "DECR_WRAP", "INVERT"]
FACTORS = ["ZERO", "ONE", "SRC_ALPHA", "ONE_MINUS_SRC_ALPHA", "DST_COLOR", "ONE_MINUS_SRC_COLOR", "DST_ALPHA",
           "ONE_MINUS_DST_ALPHA", "CONSTANT_COLOR", "SRC_ALPHA_SATURATE"]
EQUATIONS = ["FUNC_ADD"] * 3 + ["FUNC_SUBTRACT", "FUNC_REVERSE_SUBTRACT", "MIN", "MAX"]
OVER = ["FUNC_ADD", *["SRC_ALPHA", "ONE_MINUS_SRC_ALPHA"] * 2]
PREMULTIPLIED = ["FUNC_ADD", *["ONE", "ONE_MINUS_SRC_ALPHA"] * 2]
FILTERS = [["NEAREST", "NEAREST", "REPEAT"], ["LINEAR", "LINEAR", "CLAMP_TO_EDGE"],
           ["LINEAR_MIPMAP_LINEAR", "LINEAR", "REPEAT"], ["LINEAR_MIPMAP_NEAREST", "NEAREST", "REPEAT"],
           ["LINEAR_MIPMAP_NEAREST", "NEAREST", "MIRRORED_REPEAT"]]
BUFFER_USES = ["new", "rewritten", "mapped", "discarded", "appended", "invalidated"]
QUERIES = ["SAMPLES_PASSED"] * 3 + ["ANY_SAMPLES_PASSED", "PRIMITIVES_GENERATED"]
CONDITIONS = ["QUERY_WAIT", "QUERY_WAIT", "QUERY_BY_REGION_WAIT", "QUERY_WAIT_INVERTED"]
SWITCHES = ["SAMPLE_ALPHA_TO_COVERAGE", "SAMPLE_ALPHA_TO_ONE", "DEPTH_CLAMP", "FRAMEBUFFER_SRGB", "CLIP_DISTANCE0",
            "PROGRAM_POINT_SIZE", "LINE_SMOOTH", "POINT_SMOOTH", "POINT_SPRITE", "POLYGON_STIPPLE", "no_multisample",
            "no_depth_writes", "first_provokes", "upper_left"]


class Dice(random.Random):
    def one_in(self, count):
        return self.random() * count < 1

    def number(self, low=0.0, high=1.0):
        return round(self.uniform(low, high), 3)

    def numbers(self, count, low=0.0, high=1.0):
        return [self.number(low, high) for _ in range(count)]

    def box(self, size, margin=0):
        """A corner and a size, which reach up to `margin` outside."""
        corner = [self.randint(-margin, side - 1) for side in size]
        if self.one_in(4):
            corner = [max(at, 0) // 32 * 32 for at in corner]
        return corner + [self.randint(1, side + margin - at) for at, side in zip(corner, size)]


def is_integer(target):
    return any(format.endswith("UI") for format in target["colors"])


class Batch:
    """What its seeds share. A few formats, blends and programs keep the compiler's share of the time small."""

    def __init__(self, number):
        dice = Dice(f"batch {number}")
        paths = gl.vector_paths() + ["wide"]
        path = paths[number // len(MODES) % len(paths)]
        self.settings = dict(SILK_AA=MODES[number % len(MODES)], SILK_THREADS=dice.choice([0, 1, 2, 2, 3, 7, 64]))
        self.settings.update(dict(SILK_DEBUG=path) if path == "wide" else dict(SILK_SIMD=path))
        if number % 3 == 0:
            self.settings["SILK_DEBUG"] = "wide,hot" if path == "wide" else "hot"
        if dice.one_in(2.5):
            self.settings["SILK_SAMPLES"] = dice.choice([2, 4, 8, 16, 16, 16, 64, 256])
        if dice.one_in(3):
            self.settings["SILK_PATTERN"] = dice.choice(
                ["ordered", "sheared", "net", "jittered", "poisson", "rotated:20", "0,0;.999,0;0,.999;.999,.999"])
        if number % 5 < 2:
            self.settings["SILK_CUTOUTS"] = "smooth"
        if self.settings["SILK_AA"] == "bounded":
            self.settings["SILK_TABLE"] = dice.choice([1, 2, 3, 3, 4, 7, 16])

        self.colors = ["RGBA8", "RGBA8", dice.choice(COLORS), dice.choice(COLORS)]
        self.blends = [OVER, OVER, PREMULTIPLIED, [dice.choice(EQUATIONS), *dice.choices(FACTORS, k=4)]]
        self.masks = [[0] * 4, dice.choices([0, 1], k=4)]
        self.logic = dice.choice(["XOR", "COPY", "INVERT", "AND", "OR_REVERSE", "SET", "NOOP"])
        self.filter = dice.choice(FILTERS)
        programs = sorted(fuzz_shaders.PROGRAMS.keys() - {"integer"}) + ["fixed"]
        in_turn = [programs[(2 * number + i) % len(programs)] for i in (0, 1)]
        self.programs = ["smooth", "seldom", *dice.sample(programs, 3), *in_turn]
        self.variant = dice.choice([("alpha_test", 0.4), ("flat_shading", True), ("sample_shading", 1)])


class Writer:
    """Makes one case. It favours a few kinds of state, since with all at once little would be drawn."""

    def __init__(self, seed):
        self.dice, self.batch = Dice(f"case {seed}"), Batch(seed // BATCH)
        self.forced = self.batch.settings.get("SILK_SAMPLES", 0)
        self.targets = []
        for _ in range(self.dice.choice([1, 1, 2, 3])):
            self.targets.append(self.make_target())
        self.at, self.shape = 0, None
        self.query_odds = self.dice.choice([12, 12, 12, 1.5])
        self.far = self.dice.choice([1, 1, 1, 0])
        self.state = dict(depth=self.dice.choice(["LESS", "LEQUAL"] if self.far else ["GREATER", "GEQUAL"]))
        if self.dice.one_in(4):
            self.state.update(blend=OVER, transparency=self.dice.choice(["screen", "object"]))
        self.usual = dict(self.state)
        self.favoured = self.dice.sample(sorted(self.choices()), self.dice.choice([0, 2, 4, 8, 16]))
        self.favoured += ["depth", "program", "blend", "no_depth_writes"]

    def make_target(self):
        dice = self.dice
        size = dice.choice([[dice.randint(20, 130), dice.randint(20, 100)]] * 14 + [
            [64, 64], [dice.randint(1, 5), dice.randint(1, 5)], [dice.randint(300, 2200), dice.randint(1, 9)],
            [dice.randint(260, 330), dice.randint(230, 290)] if self.forced <= 16 else [33, 31]])
        colors = dice.choices(self.batch.colors, k=dice.choice([1] * 9 + [0, 2, 3]))
        if is_integer(dict(colors=colors)):
            colors = [next(format for format in colors if format.endswith("UI"))]
        samples = 0 if dice.one_in(1.3 if self.forced else 6) else dice.choice([2, 4, 8, 16, 16, 16])
        target = dict(size=size, samples=samples, colors=colors, depth=dice.choice(DEPTHS if colors else DEPTHS[:-1]))
        if self.targets and not dice.one_in(3):
            first = self.targets[0]
            target.update(size=first["size"], depth=first["depth"] or target["depth"])
            # A partner that cannot have forced samples would have their depth read back for it.
            if first["depth"] and dice.one_in(3) and not (self.forced and not first["samples"]):
                target.update(samples=first["samples"], shares_depth=True)
        if target["size"][0] * target["samples"] > 16384:
            target["size"][0] = 1000
        return target

    def choices(self):
        """A fresh value for each item of state."""
        dice, batch, size = self.dice, self.batch, self.targets[self.at]["size"]

        def stencil():
            return [dice.choice(TESTS + ["ALWAYS"] * 5), dice.randrange(4), dice.choice([255, 255, 1, 6]),
                    *dice.choices(STENCIL_OPS, k=3), dice.choice([255, 255, 5, 0])]

        return dict.fromkeys(SWITCHES, True) | dict([batch.variant]) | dict(
            depth=dice.choice(TESTS + ["LEQUAL"] * 4 + [None] * 2), program=dice.choice(batch.programs),
            blend=dice.choice(batch.blends), logic=batch.logic, color_mask=dice.choice(batch.masks),
            stencil=dice.choice([[stencil()] * 2, [stencil(), stencil()]]), cull=dice.choice(["FRONT", "BACK"]),
            scissor=dice.box(size, 9), viewport=dice.box(size, 40), depth_range=dice.numbers(2),
            polygon_mode=dice.choices(["FILL", "LINE", "POINT"], k=2), offset=dice.numbers(2, -4, 4),
            line_width=dice.choice([0.5, 2, 3.5, 20]), point_size=dice.choice([0.6, 2, 7.3, 40]),
            line_stipple=[dice.randint(1, 4), dice.getrandbits(16)], coverage=[dice.number(), dice.randrange(2)],
            sample_mask=dice.getrandbits(16), transparency=dice.choice(["screen", "object"]),
            importance=dice.choice(["all", "none"]), fov=dice.randint(10, 170), blend_color=dice.numbers(4))

    def change_state(self):
        for name in list(self.state):
            if self.dice.one_in(4):
                self.state[name] = self.usual.get(name)
        choices = self.choices()
        self.state.update({name: choices[name] for name in self.dice.sample(self.favoured, self.dice.randint(1, 3))})
        self.state = {name: value for name, value in self.state.items() if value is not None}

    def maybe(self, **options):
        """Each option is its odds and its value."""
        return {name: value for name, (odds, value) in options.items() if self.dice.one_in(odds)}

    def make_shape(self):
        dice = self.dice
        size, count = dice.choice([(0.004, 900), (0.02, 400), (0.1, 100), (0.1, 8), (0.5, 12), (3, 2), (300, 2)])
        shape = dict(seed=dice.getrandbits(20), shape=dice.choice(sorted(fuzz_shapes.SHAPES)), size=size, count=count)
        shape |= self.maybe(mode=(4, dice.choice(PRIMITIVES)), snap=(5, dice.choice([1, 2, 16, 32])),
                            w=(2, dice.choice([[0.5, 2], [0.5, 2], [-0.3, 2], [0.001, 9]])), wild=(25, True),
                            z=(8, dice.choice([-1, 0, 0.25, 1])), deep=(4, True),
                            index_bits=(2, dice.choice([8, 16, 16, 32])))
        if "mode" in shape or "w" in shape and shape["w"][0] < 0:
            shape["count"] = min(count, 40)
        elif shape["shape"] in ("sheet", "torus"):
            shape["count"] = dice.choice([8, 200, 2000, 2000, 40000 if dice.one_in(8) else 600])
        return shape

    def draw(self):
        dice = self.dice
        # Drawing a shape again meets equal depths.
        if not self.shape or not dice.one_in(5):
            self.shape = self.make_shape()
        others = [i for i, target in enumerate(self.targets) if i != self.at and target["colors"]
                  and not is_integer(target)]
        step = self.shape | dict(tint=dice.numbers(4)) | self.maybe(
            alpha=(2, dice.choice([1, 1, 0, 0.5, dice.number()])), colors=(3, dice.choice([1, 2, 5])),
            restart=(8, True), instances=(8, [dice.randint(2, 4), *dice.numbers(3, -0.2, 0.2)]),
            ranges=(10, dice.randint(2, 5)), buffer=(2, dice.choice(BUFFER_USES)),
            query=(self.query_odds, dice.choice(QUERIES)),
            conditional=(self.query_odds * 2, dice.choice(CONDITIONS)), timed=(12, True))
        if others and dice.one_in(2):
            step["texture"] = dice.choice(others)
        return step

    def buffers(self, *targets):
        """Some of the buffers that they all have. Depth is not taken from forced samples."""
        source = targets[0]
        alike = all(target["depth"] == source["depth"] for target in targets) and source["depth"] or ""
        names = ["DEPTH"] * bool(alike and (source["samples"] or not self.forced)) + ["STENCIL"] * ("STENCIL" in alike)
        if all(target["colors"] and is_integer(target) == is_integer(source) for target in targets):
            names += ["COLOR"] * 2
        return sorted(set(self.dice.choices(names, k=self.dice.randint(1, 3)))) if names else []

    def clear(self):
        dice = self.dice
        return dict(buffers=dice.sample(["COLOR", "DEPTH", "STENCIL"], dice.randint(1, 3)), color=dice.numbers(4),
                    depth=dice.choice([self.far] * 4 + [0.5, dice.number()]), stencil=dice.randrange(4))

    def blit(self):
        dice, to = self.dice, self.targets[self.at]
        sources = [i for i, target in enumerate(self.targets) if i != self.at and (
            0 in (target["samples"], to["samples"]) or target["samples"] == to["samples"])]
        if not sources:
            return None
        number = dice.choice(sources)
        source = self.targets[number]
        box = dice.choice([[0, 0, *source["size"]], dice.box(source["size"])])
        place = dice.choice([box, box, dice.box(to["size"], 9)[:2] + box[2:]])
        if not source["samples"] and not to["samples"] and dice.one_in(2):
            place = dice.box(to["size"], 9)
        buffers = self.buffers(source, to)
        if source.get("shares_depth") or to.get("shares_depth"):
            buffers = [name for name in buffers if name == "COLOR"]
        smooth = buffers == ["COLOR"] and not is_integer(to) and not source["samples"] and dice.one_in(2)
        return dict(source=number, box=box, place=place, buffers=buffers) | self.maybe(flip=(6, True)) | (
            dict(linear=True) if smooth else {})

    def read(self):
        target = self.targets[self.at]
        return dict(box=self.dice.choice([[0, 0, *target["size"]], self.dice.box(target["size"])]),
                    buffers=self.buffers(target))

    def upload(self):
        target = self.targets[self.at]
        if target["colors"]:
            return dict(box=self.dice.box(target["size"]), seed=self.dice.getrandbits(20))

    def copy(self):
        to = self.targets[self.at]
        sources = [i for i, target in enumerate(self.targets) if i != self.at and to["colors"]
                   and target["colors"][:1] == to["colors"][:1] and target["samples"] == to["samples"]]
        if sources:
            number = self.dice.choice(sources)
            size = list(map(min, to["size"], self.targets[number]["size"]))
            return dict(source=number, box=self.dice.choice([[0, 0, *size], self.dice.box(size)]))

    def repaint(self):
        return dict(seed=self.dice.getrandbits(20))

    def retouch(self):
        return dict(box=self.dice.box([32, 32]), seed=self.dice.getrandbits(20))

    def pick(self):
        target = self.targets[self.at]
        x, y, width, height = self.dice.box(target["size"])
        return dict(box=[x, y, min(width, 3), min(height, 2)], buffers=self.buffers(target))

    def download(self):
        return self.read() | dict(packed=True)

    def flush(self):
        return {}

    def fence(self):
        return dict(timeout=self.dice.choice([0, 0, 20000, 10**10, 2**64 - 1]))

    def switch(self):
        return dict(context=self.dice.randrange(3), wait=self.dice.choice(["server", "server", "client"]))

    def steps(self):
        dice = self.dice
        kinds = [self.draw, self.clear, self.blit, self.read, self.upload, self.copy, self.repaint, self.retouch,
                 self.pick, self.download, self.flush, self.fence, self.switch]
        weights = [28] + [dice.choice([0, 0, 1, 1, 3]) for _ in kinds[1:]]
        restless = dice.choice([1.2, 2, 6])
        for number in range(len(self.targets) * (not self.far)):
            yield self.clear() | dict(do="clear", target=number, buffers=["DEPTH"], depth=0, state={})
        # Most cases end with draws, so that few end as a flat clear.
        for kind in dice.choices(kinds, weights, k=dice.choice([4, 12, 25, 40])) + [self.draw] * dice.randint(0, 6):
            if dice.one_in(6):
                self.at = dice.randrange(len(self.targets))
            if dice.one_in(restless):
                self.change_state()
            step = kind()
            if step is not None:
                yield dict(do=kind.__name__, target=self.at, **step, state=dict(self.state))


def with_shadow_volumes(steps, dice):
    """Makes some draws only mark the stencil, which state that is chosen item by item seldom does."""
    def face():
        return ["ALWAYS", dice.randrange(4), 255, "KEEP", *dice.sample(["KEEP", dice.choice(STENCIL_OPS)], 2),
                dice.choice([255, 255, 5])]

    for step in steps:
        if step["do"] == "draw" and dice.one_in(3):
            step["state"].update(stencil=[face(), face()], color_mask=[0] * 4, no_depth_writes=True)
        yield step


def case(seed):
    writer = Writer(seed)
    steps = with_shadow_volumes(writer.steps(), Dice(f"volumes {seed}")) if seed % 8 == 7 else writer.steps()
    return dict(settings=writer.batch.settings, filter=writer.batch.filter, targets=writer.targets,
                steps=list(steps))
