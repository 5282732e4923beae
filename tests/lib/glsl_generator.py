# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Writes seeded random GLSL whose results the specification fixes, so that two drivers can be compared.

Float variables hold quarters from -8 to 8, and an expression is two operations deep, so it needs at most 22 bits
and is never rounded. What may be rounded, such as a filtered texel, is added to `rough`, which nothing reads.
Texture coordinates are odd multiples of 1/128 and levels of detail end in a quarter, so neither is ever a tie.
"""

import random
from typing import NamedTuple

WIDTH, HEIGHT, TABLE = 19, 11, 8
INTS = ["{} + {}", "{} - {}", "{} * {}", "{} & {}", "{} | {}", "{} ^ {}", "~{}", "-({})", "{} << ({} & 15)",
        "{} >> ({} & 31)", "int(uint({}) >> ({} & 31))", "min({}, {})", "max({}, {})", "abs({} >> 1)", "sign({})",
        "({} >> 1) / (({} & 15) + 1)", "int(uint({}) % (uint({}) | 1u))", "int(uint({}) / 7u)", "bitCount({})",
        "findMSB({})", "findLSB({})", "bitfieldReverse({})", "bitfieldExtract({}, {} & 15, 9)",
        "bitfieldInsert({}, {}, {} & 15, 5)"]
FLOATS = ["{} + {}", "{} - {}", "{} * {}", "fma({}, {}, {})", "-({})", "abs({})", "min({}, {})", "max({}, {})",
          "floor({})", "ceil({})", "trunc({})", "roundEven({})", "fract({})", "sign({})", "step({}, {})",
          "mod({}, 4.)", "clamp({}, 0., 1.)", "mix({}, {}, .5)"]
ROUNDED = ["sin({})", "cos({})", "exp2({} / 8.)", "log2(abs({}) + 1.)", "sqrt(abs({}))", "inversesqrt(abs({}) + 1.)",
           "{} / (abs({}) + 3.)", "pow(abs({}) / 8. + .1, 1.7)", "atan({})", "smoothstep(-5., 6., {})"]
WRAPS = ["REPEAT", "MIRRORED_REPEAT", "CLAMP_TO_EDGE", "CLAMP_TO_BORDER", "MIRROR_CLAMP_TO_EDGE"]
FILTERS = ["NEAREST", "LINEAR"]

# For each kind of sampler: its target, its number of axes, and whether it has layers.
KINDS = {"1D": ("1D", 1, 0), "1DArray": ("1D_ARRAY", 1, 1), "2D": ("2D", 2, 0), "2DArray": ("2D_ARRAY", 2, 1),
         "3D": ("3D", 3, 0), "Cube": ("CUBE_MAP", 2, 0), "CubeArray": ("CUBE_MAP_ARRAY", 2, 1)}

HEAD = f"""layout(location = 0) uniform int ui[{TABLE}]; layout(location = {TABLE}) uniform float uf[{TABLE}];
uint hash = 1u; vec4 rough = vec4(0); uint terms = 0u; ivec2 at;
void note(int x) {{ hash = (hash ^ hash >> 15) * 2654435761u + uint(x); }}
void add(vec4 x) {{ rough += x; terms++; }}
float quarters(float x) {{ return floor(mod(x, 16.) * 4.) / 4. - 8.; }}
float place(int x) {{ return float(2 * (x & 255) - 191) / 128.; }}
vec3 direction(int x) {{
   vec3 v = vec3((x & 1) * 2 - 1, vec2(2 * (ivec2(x >> 1, x >> 7) & 63) - 63) / 64.);
   return (x & 8192) != 0 ? v : (x & 16384) != 0 ? v.yzx : v.zxy; }}
"""
NOTE_VARIABLES = """note(i0); note(i1); note(i2); note(int(f0 * 4. + f1 * 256. + f2 * 16384.));
note(ia[at.x % 5]); note(int(fa[at.y % 3] * 4.));
"""
RESULTS = "uvec4(hash, terms, 1, 0)", "floatBitsToUint(rough)"
MAINS = {
    "fragment": """layout(location = 0) out uvec4 exact; layout(location = 1) out uvec4 inexact;
        void main() { at = ivec2(gl_FragCoord); body(); exact = %s; inexact = %s; }""" % RESULTS,
    "vertex": f"""flat out uvec4 exact, inexact;
        void main() {{ at = ivec2(gl_VertexID %% {WIDTH}, gl_VertexID / {WIDTH}); body(); exact = %s; inexact = %s;
           gl_Position = vec4((at + .5) / vec2({WIDTH}, {HEIGHT}) * 2 - 1, 0, 1); }}""" % RESULTS,
    "compute": f"""layout(local_size_x = {WIDTH}) in; layout(binding = 0) buffer Results {{ uvec4 results[]; }};
        void main() {{ at = ivec2(gl_GlobalInvocationID); body(); int i = at.y * {WIDTH} + at.x;
           results[i] = %s; results[i + {WIDTH * HEIGHT}] = %s; }}""" % RESULTS,
}


class Texture(NamedTuple):
    kind: str
    size: tuple
    format: str
    state: dict  # The names of GL's parameters and values have no prefix.

    @property
    def is_shadow(self):
        return self.format.startswith("DEPTH")

    @property
    def levels(self):
        return max(self.size).bit_length()


class Scope(NamedTuple):
    depth: int = 0
    counters: tuple = ()  # These are pairs of a loop's counter and whether it is uniform.
    is_uniform: bool = True  # All invocations get here together.
    exits: tuple = ()  # These statements may be taken by some invocations only.
    uniform_exits: tuple = ()  # These may be taken by all together.


def random_texture(r):
    kind = r.choice([*KINDS, "2D", "2D"])
    sides = r.choice([(4, 8, 16), (4, 8, 16), (3, 5, 12)])
    size = (r.choice(sides),) * 2 if "Cube" in kind else tuple(r.choice(sides) for _ in range(KINDS[kind][1]))
    is_shadow = kind in ("2D", "2DArray", "Cube") and r.random() < 0.3
    format = r.choice(["DEPTH_COMPONENT16", "DEPTH_COMPONENT32F"] if is_shadow else
                      ["RGBA8", "RGBA8", "SRGB8_ALPHA8", "RG8", "RGB10_A2", "RGBA16", "RGBA16F", "R32F", "RGBA32F"])
    state = {f"WRAP_{axis}": r.choice(WRAPS) for axis in "STR"}
    state.update(MAG_FILTER=r.choice(FILTERS), LOD_BIAS=r.choice([-0.25, 0.25, 0.75]),
                 MIN_FILTER=r.choice(FILTERS) + r.choice(["", "_MIPMAP_NEAREST", "_MIPMAP_LINEAR"]))
    if "Cube" in kind:
        # Unlike GL, llvmpipe ignores the wrap modes of a cube map that is not seamless.
        state.update(r.choice([dict(CUBE_MAP_SEAMLESS=1), dict(WRAP_S="CLAMP_TO_EDGE", WRAP_T="CLAMP_TO_EDGE")]))
    if is_shadow:
        state.update(COMPARE_MODE="COMPARE_REF_TO_TEXTURE", COMPARE_FUNC=r.choice(["LESS", "LEQUAL", "GREATER"]))
    elif r.random() < 0.3:
        state.update(SWIZZLE_R=r.choice(["GREEN", "ALPHA", "ONE"]), MAX_LOD=1.25)
    return Texture(kind, size, format, state)


class Shader:
    """One random body, for any stage. What only a fragment shader can do is inside FRAGMENT()."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.textures = [random_texture(self.random) for _ in range(3)]
        self.functions = 0
        self.text = "".join(f"layout(binding = {i}) uniform sampler{texture.kind}{'Shadow' * texture.is_shadow} t{i};\n"
                            for i, texture in enumerate(self.textures))
        for _ in range(2):
            scope = Scope(depth=1, is_uniform=False, exits=("return i0;", "return i1 + 1;"))
            self.text += (f"int call{self.functions}(int x, inout float y) {{\n{self.variables('x', 'y')}"
                          f"{self.block(scope, 3)}y = f0; return i0 ^ i2; }}\n")
            self.functions += 1

        # Derivatives are undefined once a neighbour has left, so only the last part discards or returns.
        exits = "FRAGMENT(if ((hash & 48u) == 0u) discard;)", "if (hash % 5u == 0u) return;"
        first, last = self.block(Scope(), 6), self.block(Scope(is_uniform=False, exits=exits), 2)
        self.text += (f"void body() {{\n{self.variables('at.x * 73 + at.y * 1201', 'quarters(at.x * .75 - at.y)')}"
                      f"{first}{NOTE_VARIABLES}{last}{NOTE_VARIABLES}}}\n")

    def source(self, stage):
        return f"#define FRAGMENT(x) {'x' * (stage == 'fragment')}\n{HEAD}{self.text}{MAINS[stage]}"

    def variables(self, x, y):
        return (f"int i0 = {x}, i1 = at.x - at.y, i2 = ui[1]; float f0 = {y}, f1 = uf[2], f2 = at.y / 4.;\n"
                "int ia[5] = int[](i0, 3, i1, ui[0], -7); float fa[3] = float[](f0, 1.5, f2);\n")

    def fill(self, patterns, operand):
        pattern = self.random.choice(patterns)
        return "(" + pattern.format(*(operand() for _ in range(pattern.count("{}")))) + ")"

    def index(self, scope, length, uniform=False):
        return f"uint({self.integer(scope, 0, uniform)}) % {length}u"

    def integer(self, scope, depth=2, uniform=False):
        r = self.random
        if not depth:
            leaves = [f"ui[{r.randrange(TABLE)}]", f"({r.randint(-9, 40)})"]
            leaves += [name for name, is_uniform in scope.counters if is_uniform or not uniform]
            return r.choice(leaves + ([] if uniform else ["i0", "i0", "i1", "i2", "at.x", "at.y", "int(hash >> 9)"]))
        choice = r.randrange(12)
        if choice == 0:
            return f"ui[{self.index(scope, TABLE, uniform)}]"
        if choice == 1 and not uniform:
            return f"ia[{self.index(scope, 5)}]"
        if choice == 2:
            return f"int({self.real(scope, 1, uniform)})"
        if choice == 3:
            return f"({self.condition(scope, uniform)} ? {self.integer(scope, depth - 1, uniform)} : {r.randrange(9)})"
        return self.fill(INTS, lambda: self.integer(scope, r.randrange(depth), uniform or r.random() < 0.15))

    def real(self, scope, depth=2, uniform=False):
        r = self.random
        if depth:
            return self.fill(FLOATS, lambda: self.real(scope, r.randrange(depth), uniform or r.random() < 0.15))
        leaves = [f"uf[{self.index(scope, TABLE, uniform)}]", f"({r.randint(-32, 32) / 4})",
                  f"float({self.integer(scope, 0, uniform)} & 7)"]
        return r.choice(leaves + ([] if uniform else ["f0", "f1", "f2", f"fa[{self.index(scope, 3)}]"]))

    def condition(self, scope, uniform=False):
        r = self.random
        choice = r.randrange(6)
        if choice == 0:
            return f"({self.condition(scope, uniform)} {r.choice(['&&', '||', '^^'])} {self.condition(scope, uniform)})"
        if choice <= 2:
            return f"({self.real(scope, 1, uniform)} {r.choice(['<', '>=', '>', '<='])} {self.real(scope, 0, uniform)})"
        mixed = "ui[3]" if uniform else r.choice(["at.x", "at.y", "i0", "int(hash >> 7)"])
        return f"(({self.integer(scope, 0, uniform)} + {mixed} & {r.choice([1, 2, 3, 8])}) {r.choice('!=')}= 0)"

    def block(self, scope, length=None):
        kinds = [self.assignment] * 4 + [self.look_up] * 2 + [self.rounded]
        kinds += [self.branch, self.branch, self.loop, self.loop, self.switch] * (2, 1, 1, 0)[scope.depth]
        kinds += [self.call] * (self.functions > 0 and scope.depth < 2)
        kinds += [self.derivative, self.implicit_look_up] * 2 * scope.is_uniform
        lines = [self.random.choice(kinds)(scope) for _ in range(length or self.random.randint(1, 2))]
        exits = [(text, False) for text in scope.exits] + [(text, True) for text in scope.uniform_exits]
        if exits and self.random.random() < 0.6:
            text, uniform = self.random.choice(exits)
            lines.insert(self.random.randint(0, len(lines)),
                         f"if {self.condition(scope, uniform)} {{ note({self.random.randrange(99)}); {text} }}")
        return "".join(line + "\n" for line in lines)

    def assignment(self, scope):
        if self.random.random() < 0.5:
            name = self.random.choice(["i0", "i1", "i2", f"ia[{self.index(scope, 5)}]"])
            return f"{name} {self.random.choice(['', '+', '^'])}= {self.integer(scope)}; note(i0 + i1);"
        name = self.random.choice(["f0", "f1", "f2", f"fa[{self.index(scope, 3)}]"])
        return f"{name} = quarters({self.real(scope)}); note(int(f0 * 4.));"

    def rounded(self, scope):
        return f"add(vec4({', '.join(self.fill(ROUNDED, lambda: self.real(scope, 0)) for _ in range(2))}, 0, 0));"

    def call(self, scope):
        return f"i2 = call{self.random.randrange(self.functions)}({self.integer(scope, 1)}, f1); note(i2);"

    def derivative(self, scope):
        name = self.random.choice(["dFdxFine", "dFdyFine", "fwidthFine"])
        return f"FRAGMENT(f2 = quarters({name}({self.real(scope, 1)} + f0)); note(int(f2 * 4.)));"

    def inner(self, scope, uniform):
        return scope._replace(depth=scope.depth + 1, is_uniform=scope.is_uniform and uniform,
                              uniform_exits=scope.uniform_exits if uniform else ())

    def branch(self, scope):
        uniform = self.random.random() < 0.4
        inner = self.inner(scope, uniform)
        text = f"if {self.condition(scope, uniform)} {{\n{self.block(inner)}}}"
        return text + (f" else {{\n{self.block(inner)}}}" if self.random.random() < 0.5 else "")

    def loop(self, scope):
        r, name = self.random, f"n{scope.depth}"
        uniform_count, uniform_exits = r.random() < 0.6, r.random() < 0.5
        inner = self.inner(scope, uniform_count and uniform_exits)
        outer = tuple(text for text in scope.exits if text not in ("break;", "continue;"))
        own = ("break;", "continue;")
        inner = inner._replace(counters=scope.counters + ((name, inner.is_uniform),),
                               exits=outer + own * (not uniform_exits), uniform_exits=own * uniform_exits)
        count = r.choice([f"({self.integer(scope, 1, uniform_count)} & 3) + 1"] * 3 + ["3"])
        body = f"note({name});\n{self.block(inner)}"
        return f"{{ int {name} = 0, end = {count};\n" + r.choice([
            f"for (; {name} < end; {name}++) {{ {body}}}", f"do {{ {name}++; {body}}} while ({name} < end);",
            f"while (true) {{ if ({name}++ >= end) break; {body}}}"]) + f" i1 += {name}; }}"

    def switch(self, scope):
        uniform = self.random.random() < 0.4
        inner = self.inner(scope, uniform)
        labels = self.random.sample(["case 0", "case 1", "case 2", "case 3", "default"], 3)
        cases = "".join(f"{label}: {self.block(inner, 1)}{'break;' * (self.random.random() < 0.7)}" for label in labels)
        return f"switch ({self.integer(scope, 1, uniform)} & 3) {{\n{cases}}}"

    def scattered(self, scope):
        return f"(int(hash >> {self.random.randrange(16)}) + {self.integer(scope, 0)})"

    def arguments(self, scope, texture, coordinates):
        """The coordinates with a layer, the depth to compare with, and an offset."""
        _, axes, has_layers = KINDS[texture.kind]
        layer = [f"float({self.scattered(scope)} & 3) - .75"] * has_layers
        reference = [f"float(2 * ({self.scattered(scope)} & 15) + 1) / 32."] * texture.is_shadow
        offset = vector("i", [str(self.random.randint(-8, 7)) for _ in range(axes)])
        return coordinates + layer, reference, offset

    def look_up(self, scope):
        r = self.random
        unit, texture = r.choice(list(enumerate(self.textures)))
        _, axes, has_layers = KINDS[texture.kind]
        is_cube = "Cube" in texture.kind
        ray = f"direction({self.scattered(scope)})"
        at = [f"{ray}.{c}" for c in "xyz"] if is_cube else [f"place({self.scattered(scope)})" for _ in range(axes)]
        at, reference, offset = self.arguments(scope, texture, at)
        suffix, offset = ("Offset", f", {offset}") if not is_cube and r.random() < 0.4 else ("", "")
        level = self.integer(scope, 0, r.random() < 0.3)
        calls = []
        if not texture.is_shadow or texture.kind == "2D":
            calls += [f"textureLod{suffix}(t{unit}, {vector('', at + reference)}, float({level} & 3) - 1.{offset})"] * 2
        if axes == 2:
            last = f", {reference[0]}{offset}" if reference else f"{offset}, {r.randrange(4)}"
            calls.append(f"textureGather{suffix}(t{unit}, {vector('', at)}{last})")
        if not is_cube and not texture.is_shadow:
            level = f"({level} & 1)" if "MIPMAP" in texture.state["MIN_FILTER"] else "0"
            texel = vector("u", [self.scattered(scope) for _ in range(axes + has_layers)])
            # llvmpipe gives every lane the size of the first lane's level, so both sizes are asked for.
            size = f"({level} == 0 ? textureSize(t{unit}, 0) : textureSize(t{unit}, {int(level != '0')}))"
            calls.append(f"texelFetch(t{unit}, {vector('i', at).split('(')[0]}({texel} % {size}), {level})")
        if not is_cube and has_whole_lod(texture):
            steps = [vector("", [f"{2.0 ** r.randint(-5, -1) * (c == axis)}" for c in range(axes)]) for axis in (0, 1)]
            calls.append(f"textureGrad{suffix}(t{unit}, {vector('', at + reference)}, {', '.join(steps)}{offset})")
        return f"add(vec4({r.choice(calls)}));"

    def implicit_look_up(self, scope):
        r = self.random
        unit, texture = r.choice(list(enumerate(self.textures)))
        if "Cube" in texture.kind or not has_whole_lod(texture):
            return self.look_up(scope)
        at = [f"place({self.integer(scope, 0, True)}) + {along} / {2 ** r.randint(1, 5)}."
              for along in ["at.x", "at.y", "0"][:KINDS[texture.kind][1]]]
        at, reference, offset = self.arguments(scope, texture, at)
        at = vector("", at + reference)
        calls = [f"texture(t{unit}, {at})"]
        if not (texture.is_shadow and texture.kind == "2DArray"):
            calls += [f"texture(t{unit}, {at}, {r.choice([-1., 1.])})", f"textureOffset(t{unit}, {at}, {offset})"]
        return f"FRAGMENT(add(vec4({r.choice(calls)})));"


def vector(prefix, parts):
    type = f"{prefix}vec{len(parts)}" if len(parts) > 1 else {"": "float", "i": "int", "u": "uint"}[prefix]
    return f"{type}({', '.join(parts)})"


def has_whole_lod(texture):
    """Drivers may approximate the logarithm in a level of detail, but all are exact at powers of two."""
    return all(side & (side - 1) == 0 for side in texture.size)
