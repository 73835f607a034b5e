// Each stroke is one triangle around a line with round ends, which the fragment stage cuts out and smooths.

struct Lens {
    // From the scene to pixels, and to depth.
    across: vec4<f32>,
    down: vec4<f32>,
    deep: vec4<f32>,
    screen: vec2<f32>,
    pen: f32,
    // The pixels in one unit of the scene.
    zoom: f32,
    // Cable outside this range of z is faded.
    depths: vec2<f32>,
    // The width of a stroke's black rim.
    rim: f32,
}

struct Stroke {
    ends: array<f32, 6>,
    colours: array<u32, 2>,
    widths: array<f32, 2>,
}

@group(0) @binding(0) var<uniform> lens: Lens;
@group(0) @binding(1) var<storage, read> strokes: array<Stroke>;
// A position, and the bits of a colour.
@group(0) @binding(2) var<storage, read> corners: array<vec4<u32>>;

fn to_pixels(spot: vec3<f32>) -> vec2<f32> {
    return vec2(dot(lens.across, vec4(spot, 1.0)), dot(lens.down, vec4(spot, 1.0)));
}

fn to_clip(pixel: vec2<f32>, depth: f32) -> vec4<f32> {
    return vec4((pixel / lens.screen * 2.0 - 1.0) * vec2(1.0, -1.0), depth, 1.0);
}

fn to_rgb(colour: u32) -> vec3<f32> {
    return unpack4x8unorm(colour).rgb;
}

struct Fragment {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(linear) colour: vec3<f32>,
    @location(3) @interpolate(flat) far_colour: vec3<f32>,
    // Along the stroke from its first end, and across it.
    @location(1) @interpolate(linear) place: vec2<f32>,
    // The length, and the radius at each end.
    @location(2) @interpolate(flat) shape: vec3<f32>,
}

// `rim` widens it on each side.
fn stroke(index: u32, rim: f32) -> Fragment {
    let at = index / 3u;
    let a = to_pixels(vec3(strokes[at].ends[0], strokes[at].ends[1], strokes[at].ends[2]));
    let b = to_pixels(vec3(strokes[at].ends[3], strokes[at].ends[4], strokes[at].ends[5]));
    let widths = vec2(strokes[at].widths[0], strokes[at].widths[1]);
    // However small the picture, what has a width stays a pixel wide.
    let radii = select(max(widths * lens.pen, min(widths, vec2(1.0))), max(-widths * lens.zoom, vec2(1.0)), widths.x < 0.0) / 2.0 + rim;
    let span = distance(a, b);
    let along = select(vec2(1.0, 0.0), (b - a) / span, span > 1e-3);
    let margin = max(radii.x, radii.y) + 0.5;
    // One triangle covers more pixels than two, but strokes are small, and software rendering pays by the triangle.
    let corner = index - 3u * at;
    let place = vec2(select(-margin, 2.0 * span + 3.0 * margin, corner == 1u), select(-margin, 3.0 * margin, corner == 2u));
    let pixel = a + along * place.x + vec2(-along.y, along.x) * place.y;
    let colours = vec2(strokes[at].colours[0], strokes[at].colours[1]);
    return Fragment(to_clip(pixel, 0.0), to_rgb(colours.x), to_rgb(colours.y), place, vec3(span, radii));
}

@vertex
fn stroke_vertex(@builtin(vertex_index) index: u32) -> Fragment {
    return stroke(index, 0.0);
}

// Over an image. The second instance is the rim.
@vertex
fn rimmed_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Fragment {
    let is_rim = f32(instance);
    let z = vec2(strokes[index / 3u].ends[2], strokes[index / 3u].ends[5]);
    let is_shown = max(z.x, z.y) >= lens.depths.x && min(z.x, z.y) <= lens.depths.y;
    // The strokes of a faded line overlap, so it is darkened and not made clear.
    let light = select(0.4, 1.0, is_shown) * (1.0 - is_rim);
    var out = stroke(index, select(0.0, is_rim * lens.rim, is_shown));
    out.colour *= light;
    out.far_colour *= light;
    return out;
}

@fragment
fn stroke_fragment(in: Fragment) -> @location(0) vec4<f32> {
    let foot = clamp(in.place.x, 0.0, in.shape.x);
    let along = foot / max(in.shape.x, 1e-3);
    let radius = mix(in.shape.y, in.shape.z, along);
    let cover = clamp(radius + 0.5 - distance(in.place, vec2(foot, 0.0)), 0.0, min(2.0 * radius, 1.0));
    return vec4(mix(in.colour, in.far_colour, along), cover);
}

@vertex
fn surface_vertex(@builtin(vertex_index) index: u32) -> Fragment {
    let spot = bitcast<vec3<f32>>(corners[index].xyz);
    return Fragment(to_clip(to_pixels(spot), dot(lens.deep, vec4(spot, 1.0))), to_rgb(corners[index].w), vec3(0.0), vec2(0.0), vec3(0.0));
}

@fragment
fn surface_fragment(in: Fragment) -> @location(0) vec4<f32> {
    return vec4(in.colour, 1.0);
}
