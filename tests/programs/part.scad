// The preview draws these differences and intersections with depth and stencil tricks.
$fn = 48;
difference() {
    intersection() {
        cube(30, center = true);
        sphere(20);
    }
    color("tomato") cylinder(h = 50, r = 8, center = true);
    color("skyblue") rotate([90, 0, 0]) cylinder(h = 50, r = 8, center = true);
    rotate([0, 90, 0]) cylinder(h = 50, r = 8, center = true);
    for (angle = [0:30:330]) rotate(angle) translate([12, 0, 14]) sphere(2);
}
