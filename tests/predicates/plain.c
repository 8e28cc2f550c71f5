/* Seven programs as one would write them in doubles, operation for operation.
   Usage: plain NAME VALUE...   It prints the result as `surd eval` does. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int sign(double x) { return (x > 0) - (x < 0); }
static double larger(double a, double b) { return a > b ? a : b; }
static double smaller(double a, double b) { return a < b ? a : b; }

static double theta(double sx, double sy, double vx, double vy, double eps, double D) {
    double a = vx * vx + vy * vy, b = sx * vx + sy * vy, c = sx * sx + sy * sy - D * D;
    return (-b + eps * sqrt(b * b - a * c)) / a;
}

static bool cd2d(double sx, double sy, double vx, double vy, double B, double T, double D,
                 double Entry, double Exit) {
    double det = sx * vy - sy * vx, t_in = B, t_out = B;
    if (vx == 0 && vy == 0 && sx * sx + sy * sy < D * D) {
        t_out = T;
    } else if (D * D * (vx * vx + vy * vy) - det * det > 0) {
        t_in = smaller(larger(theta(sx, sy, vx, vy, Entry, D), B), T);
        t_out = larger(smaller(theta(sx, sy, vx, vy, Exit, D), T), B);
    }
    return t_in < t_out;
}

static bool line_meets_circle(double cx, double px, double cy, double h, double r) {
    double along = cx - px, reach = sqrt(along * along + (cy - h) * (cy - h));
    return sqrt(reach * reach - along * along) <= r;
}

static int root_count(double a, double b, double c) {
    double d = b * b - 4 * a * c;
    if (d < 0) return 0;
    return (-b - sqrt(d)) / (2 * a) == (-b + sqrt(d)) / (2 * a) ? 1 : 2;
}

static bool ray_hits_sphere(double ox, double oy, double r) {
    double d = ox * ox - (ox * ox + oy * oy - r * r);
    return d > 0 && -ox - sqrt(d) > 0;
}

static int orient2d(double ax, double ay, double bx, double by, double cx, double cy) {
    return sign((ax - cx) * (by - cy) - (ay - cy) * (bx - cx));
}

static int incircle(double ax, double ay, double bx, double by, double cx, double cy,
                    double dx, double dy) {
    double adx = ax - dx, ady = ay - dy, bdx = bx - dx, bdy = by - dy, cdx = cx - dx, cdy = cy - dy;
    return sign((adx * adx + ady * ady) * (bdx * cdy - cdx * bdy)
              + (bdx * bdx + bdy * bdy) * (cdx * ady - adx * cdy)
              + (cdx * cdx + cdy * cdy) * (adx * bdy - bdx * ady));
}

static int side_of_crossing(double ax, double ay, double bx, double by, double cx, double cy,
                            double dx, double dy, double px, double py, double qx, double qy) {
    double t = ((cx - ax) * (dy - cy) - (cy - ay) * (dx - cx))
             / ((bx - ax) * (dy - cy) - (by - ay) * (dx - cx));
    return orient2d(ax + t * (bx - ax), ay + t * (by - ay), px, py, qx, qy);
}

static void print_truth(bool truth) { puts(truth ? "true" : "false"); }
static void print_integer(int integer) { printf("%d\n", integer); }

int main(int count, char **words) {
    const char *name = count > 1 ? words[1] : "";
    double x[12] = {0};
    for (int i = 0; i < 12 && i + 2 < count; i++) x[i] = strtod(words[i + 2], NULL);
    if (!strcmp(name, "cd2d"))
        print_truth(cd2d(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8]));
    else if (!strcmp(name, "line-meets-circle"))
        print_truth(line_meets_circle(x[0], x[1], x[2], x[3], x[4]));
    else if (!strcmp(name, "root-count"))
        print_integer(root_count(x[0], x[1], x[2]));
    else if (!strcmp(name, "ray-hits-sphere"))
        print_truth(ray_hits_sphere(x[0], x[1], x[2]));
    else if (!strcmp(name, "orient2d"))
        print_integer(orient2d(x[0], x[1], x[2], x[3], x[4], x[5]));
    else if (!strcmp(name, "incircle"))
        print_integer(incircle(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]));
    else if (!strcmp(name, "side-of-crossing"))
        print_integer(side_of_crossing(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9],
                                       x[10], x[11]));
    else
        return 2;
    return 0;
}
