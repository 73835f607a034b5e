// A picture in grey on a parallelogram.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var smoothly: sampler;

struct Fragment {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(linear) place: vec2<f32>,
}

// `corner` has the position in clip space, and the place in the picture.
@vertex
fn vertex(@location(0) corner: vec4<f32>) -> Fragment {
    return Fragment(vec4(corner.xy, 0.0, 1.0), corner.zw);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    let found = textureSampleLevel(picture, smoothly, in.place, 0.0);
    return vec4(found.rrr, found.g);
}
