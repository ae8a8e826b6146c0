// Finds the edges that are worth a line: where a surface ends, or bends sharply.
import { Triangle, Vector3 } from "three";

import type { Shape } from "./unpack";

/** The cosine of 35 degrees. Facets of a curved surface meet at less than that. */
const SMOOTH = 0.82;

/** Pairs of positions among the shape's points. */
export function creases({ points, triangles }: Shape): Uint32Array {
  const normals = new Float32Array(triangles.length);
  const [face, normal, other] = [new Triangle(), new Vector3(), new Vector3()];
  // Each edge waits in a list at its lower end until the triangle on its other side comes.
  const firstWaiting = new Int32Array(points.length / 3).fill(-1);
  const nextWaiting = new Int32Array(triangles.length);
  const far = new Int32Array(triangles.length);
  const lines: number[] = [];
  for (let start = 0; start < triangles.length; start += 3) {
    face.a.fromArray(points, 3 * triangles[start]);
    face.b.fromArray(points, 3 * triangles[start + 1]);
    face.c.fromArray(points, 3 * triangles[start + 2]);
    face.getNormal(normal).toArray(normals, start);
    for (let side = 0; side < 3; side++) {
      const [from, to] = [triangles[start + side], triangles[start + ((side + 1) % 3)]];
      const [low, high] = from < to ? [from, to] : [to, from];
      let [before, edge] = [-1, firstWaiting[low]];
      while (edge >= 0 && far[edge] !== high) [before, edge] = [edge, nextWaiting[edge]];
      if (edge < 0) {
        [far[start + side], nextWaiting[start + side]] = [high, firstWaiting[low]];
        firstWaiting[low] = start + side;
        continue;
      }
      if (before < 0) firstWaiting[low] = nextWaiting[edge];
      else nextWaiting[before] = nextWaiting[edge];
      // A sliver that rounding has flattened has no normal, and makes no crease.
      const bend = Math.abs(other.fromArray(normals, edge - (edge % 3)).dot(normal));
      if (bend < SMOOTH && other.lengthSq() * normal.lengthSq() > 0) lines.push(low, high);
    }
  }
  firstWaiting.forEach((first, low) => {
    for (let edge = first; edge >= 0; edge = nextWaiting[edge]) lines.push(low, far[edge]);
  });
  return Uint32Array.from(lines);
}
