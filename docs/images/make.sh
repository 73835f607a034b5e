#!/usr/bin/env bash
# Draws every picture in the docs from the generated samples. The arguments are the viewer and the command, if they are
# not on the PATH. The pages need Chromium.
set -euo pipefail
cd "$(dirname "$0")/../.."
viewer=${1:-arborage-view} command=${2:-arborage}
draw() { "$viewer" "${@:3}" --quiet --size "$2" --screenshot "docs/images/$1.png"; }

draw figure 1200x720 swc/samples/tracer-{1,3,4,5,6}.swc --unit um
draw small 1100x460 samples/small --tolerance 2 --show-labels
draw samples 1100x330 swc/samples/tracer-{1,3,6}.swc --view side-by-side
draw window 1280x800 swc/samples --panels
draw side-by-side 760x560 swc/samples --view side-by-side
draw hotspot 760x560 swc/samples --hotspot 1
draw gold 760x560 swc/samples --view gold --member 6
draw two 760x560 swc/samples/tracer-{2,6}.swc --view overlay
draw review 1180x700 samples/review --no-image-vote --question 1 --panels
draw finish 1180x700 samples/review/tracer-2.swc --image samples/review/image/stack.tif --panels
draw ribbons 760x560 swc/samples --member 6 --encoding ribbons --diagram
draw variational 760x560 swc/samples --view center --encoding vertices
draw partial-agreement 900x560 samples/partial-agreement --show-labels --encoding vertices --delta 0.3
draw fields 1100x360 samples/gaussians --view side-by-side --show-labels
draw delta-small 560x420 samples/partial-agreement --view center --encoding vertices --summary statistical --delta 0.05
draw delta-large 560x420 samples/partial-agreement --view center --encoding vertices --summary statistical --delta 0.5
draw lambda-0 760x320 samples/lambda --view side-by-side --show-labels --delta 0.3 --lambda 0
draw lambda-half 760x320 samples/lambda --view side-by-side --show-labels --delta 0.3 --lambda 0.5

results=$(mktemp -d)
trap 'rm -rf "$results"' EXIT
"$command" batch --algorithms samples/study/tracer-* --gold-folder samples/study/truth -o "$results" --quiet
for figure in scores losses bias; do
    cp "$results/$figure.svg" "docs/images/study-$figure.svg"
done

page() {
    local as_root=()
    [ "$(id -u)" -ne 0 ] || as_root=(--no-sandbox)
    chromium --headless --disable-background-networking --hide-scrollbars ${as_root[@]+"${as_root[@]}"} \
        --window-size="$2" --screenshot="docs/images/$1.png" "file://$3/report.html" 2>/dev/null
}
page study-page 1180,588 "$results"
"$command" compare swc/samples --unit um -o "$results/compared" --quiet
page report-page 1180,700 "$results/compared"
