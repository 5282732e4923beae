// Three translucent panes, seen from above. The preview blends them in the order written.
near_first = true;
colors = [[1, 0.1, 0.1, 0.5], [0.1, 1, 0.1, 0.5], [0.1, 0.2, 1, 0.5]];
for (i = near_first ? [0, 1, 2] : [2, 1, 0])
    color(colors[i]) rotate(7 + 120 * i) translate([5, 0, -4 * i]) cube([24, 24, 1], center = true);
