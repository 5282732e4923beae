# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The fuzzer's shaders. They are few, so that nearly all of them come from the shader cache."""

VERTEX = """layout(location = 1) uniform vec4 shift;
out vec4 color; out vec2 place; flat out vec4 facet; noperspective out vec2 screen;
void main() {
   gl_Position = gl_Vertex + shift * gl_InstanceID * gl_Vertex.w;
   facet = color = gl_Color; screen = place = gl_Vertex.xy; gl_PointSize = 1 + gl_Color.g * 12;
   gl_ClipDistance[0] = dot(gl_Vertex, vec4(.6, .7, .2, .4));
}"""

# This one sends the vertices through a geometry shader.
GEOMETRY = """layout(triangles) in; layout(triangle_strip, max_vertices = 6) out; out vec4 shade;
in vec4 color[];
void main() {
   for (int i = 0; i < 6; i++) {
      gl_Position = gl_in[i % 3].gl_Position * (i < 3 ? vec4(1) : vec4(-1, .5, 1, 1));
      shade = color[i % 3]; EmitVertex();
      if (i == 2) EndPrimitive();
   }
}"""

INPUTS = """in vec4 color; in vec2 place; flat in vec4 facet; noperspective in vec2 screen;
layout(location = 0) uniform vec4 tint; layout(binding = 0) uniform sampler2D image;
"""
HOLES = "if (fract(place.x * 7) * fract(place.y * 5) > .3) discard;"
RELOCATION = "#extension GL_SILK_fragment_relocation : require\n"


def fragment(body, declarations="", extension=""):
    return f"{extension}{INPUTS}{declarations}\nvoid main() {{ {body} }}"


FRAGMENTS = {
    "smooth": fragment("gl_FragColor = color;"),
    "uniform": fragment("gl_FragColor = tint;"),
    "flat": fragment("gl_FragColor = facet;"),
    "screen": fragment("gl_FragColor = vec4(fract(screen), gl_FragCoord.z, fract(gl_FragCoord.w));"),
    "system": fragment("gl_FragColor = vec4(gl_PrimitiveID % 7 / 6., gl_FrontFacing, fract(gl_FragCoord.x / 9), .6);"),
    "texture": fragment("gl_FragColor = color * texture(image, place);"),
    "dependent": fragment("gl_FragColor = texture(image, place + texture(image, place * .3).xy * .2);"),
    "cut-out": fragment("gl_FragColor = texture(image, place); if (gl_FragColor.a < .5) discard;"),
    "fetch": fragment("gl_FragColor = color * texelFetch(many, ivec2(gl_FragCoord) % textureSize(many), 1);",
                      "layout(binding = 1) uniform sampler2DMS many;"),
    "resolve": fragment("vec4 sum = vec4(0); ivec2 at = ivec2(gl_FragCoord) % textureSize(many);"
                        "for (int i = 0; i < textureSamples(many); i++) sum += texelFetch(many, at, i) * color;"
                        "gl_FragColor = sum / 9 + texelFetch(many, at, 0) - texelFetch(many, at, 1);",
                        "layout(binding = 1) uniform sampler2DMS many;"),
    "screen_derivatives": fragment("gl_FragColor = color + fwidth(place.xyxy * place.yxxy) * 9;"),
    "loop": fragment("vec4 c = color; for (int i = 0; i < min(color.r, 9) * 6; i++) c = fract(c * 1.7);"
                     "gl_FragColor = c;"),
    "discard": fragment(HOLES + "gl_FragColor = color;"),
    "seldom": fragment("if (distance(place, tint.rg) < .1) discard; gl_FragColor = vec4(color.rgb, 1);"),
    "early": fragment(HOLES + "gl_FragColor = color;", "layout(early_fragment_tests) in;"),
    "depth": fragment("gl_FragColor = color; gl_FragDepth = gl_FragCoord.z * color.r * 1.3;"),
    "deeper": fragment("gl_FragColor = color; gl_FragDepth = gl_FragCoord.z + color.r * .1;",
                       "layout(depth_greater) out float gl_FragDepth;"),
    "stencil": fragment("gl_FragColor = color; gl_FragStencilRefARB = int(color.g * 4);",
                        extension="#extension GL_ARB_shader_stencil_export : require\n"),
    "mask": fragment("gl_FragColor = color; gl_SampleMask[0] = int(gl_FragCoord.x) * 0x1357;"),
    "coverage": fragment("gl_FragColor = interpolateAtCentroid(color) + gl_SampleMaskIn[0] % 7 * .1;"),
    "sample": fragment("gl_FragColor = color * vec4(gl_SamplePosition, gl_SampleID / 8., 1);"),
    "offset": fragment("gl_FragColor = interpolateAtOffset(color, vec2(.3, -.2)) * interpolateAtSample(color, 1);"),
    "point": fragment("gl_FragColor = color * vec4(gl_PointCoord, 1, 1);"),
    "outputs": fragment("gl_FragData[0] = color; gl_FragData[1] = color.wzyx; gl_FragData[2] = tint;"),
    "dual": fragment("first = color; second = color.gbar;",
                     "layout(location = 0) out vec4 first; layout(location = 0, index = 1) out vec4 second;"),
    "reread": fragment("result = result.gbra * .5 + color * .5;", "layout(noncoherent) inout vec4 result;",
                       "#extension GL_EXT_shader_framebuffer_fetch_non_coherent : require\n"),
    "integer": fragment("result = uvec4(abs(color) * 255);", "layout(location = 0) out uvec4 result;"),
    "move": fragment("gl_FragColor = color; gl_FragPositionSILK += (color.rg - .5) * 40 * tint.b;",
                     extension=RELOCATION),
    "splat": fragment(HOLES + "gl_FragColor = color; gl_FragDepth = color.b; gl_FragSizeSILK = color.r * 5 - .5;"
                      "gl_FragPositionSILK = gl_FragCoord.yx * tint.rg * 1.5;", extension=RELOCATION),
}

# The stages of each program, as gl.program takes them.
PROGRAMS = {name: dict(vertex=VERTEX, fragment=source) for name, source in FRAGMENTS.items()}
PROGRAMS["geometry"] = dict(vertex=VERTEX, GEOMETRY=GEOMETRY,
                            fragment="in vec4 shade; void main() { gl_FragColor = shade; }")


def sample_reader(prefix):
    """Lays the samples of each pixel side by side, as bits. The prefix is u for integers."""
    value = "texelFetch(many, ivec2(at.x / count, at.y), at.x % count)"
    return dict(vertex=VERTEX, fragment=f"""layout(binding = 1) uniform {prefix}sampler2DMS many;
        layout(location = 0) uniform int count; out uvec4 bits;
        void main() {{ ivec2 at = ivec2(gl_FragCoord); bits = {"" if prefix else "floatBitsToUint"}({value}); }}""")


READERS = {"read floats": sample_reader(""), "read integers": sample_reader("u")}
