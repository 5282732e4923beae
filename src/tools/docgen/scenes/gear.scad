// Copyright 2026 The silkpipe authors
// SPDX-License-Identifier: MIT
// A gear with a keyed hub and five holes.

$fn = 48;
$vpr = [50, 0, 25];
$vpt = [0, 0, 2];
$vpd = 170;

module teeth() {
    for (angle = [0:15:345]) rotate(angle) polygon([[34, -3], [41, -1], [41, 1], [34, 3]]);
}

difference() {
    union() {
        linear_extrude(7) { circle(35); teeth(); }
        cylinder(r = 12, h = 16);
    }
    for (angle = [0:72:288]) rotate(angle) translate([23, 0, -1]) cylinder(r = 7, h = 9);
    cylinder(r = 6, h = 40, center = true);
    translate([6, 0, 0]) cube([4, 3, 40], center = true);
}
