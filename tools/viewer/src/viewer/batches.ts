// Turns shapes into few draw calls: a shape with many copies is instanced, and all others are merged.
import { BufferAttribute, InstancedBufferAttribute, InstancedBufferGeometry, Matrix4, Vector3 } from "three";

import { creases } from "./creases";
import type { Shape } from "./unpack";

/** A shape gets a draw call of its own if that saves this many points. */
const WORTH_A_CALL = 4000;
/** The points of one merged batch. */
const BATCH = 500_000;

export interface Batch {
  faces: InstancedBufferGeometry;
  lines: InstancedBufferGeometry;
}

function batch(points: Float32Array, indices: Uint32Array[], element: BufferAttribute, places: Matrix4[]): Batch {
  const row = (at: number) => places.flatMap(({ elements }) => [0, 4, 8, 12].map((column) => elements[column + at]));
  const rows = [0, 1, 2].map((at) => new InstancedBufferAttribute(new Float32Array(row(at)), 4));
  const position = new BufferAttribute(points, 3);
  const [faces, lines] = indices.map((index) => {
    const geometry = new InstancedBufferGeometry();
    geometry.instanceCount = places.length;
    geometry.setIndex(new BufferAttribute(index, 1)).setAttribute("position", position).setAttribute("element", element);
    rows.forEach((attribute, at) => geometry.setAttribute(`row${at}`, attribute));
    return geometry;
  });
  return { faces, lines };
}

function instanced(shape: Shape): Batch {
  const elements = new InstancedBufferAttribute(Float32Array.from(shape.copies, (copy) => copy.element), 1);
  return batch(shape.points, [shape.triangles, creases(shape)], elements, shape.copies.map((copy) => copy.matrix));
}

function merged(shapes: Shape[]): Batch {
  const sources = shapes.map((shape) => [shape.triangles, creases(shape)]);
  const total = (length: (at: number) => number) =>
    shapes.reduce((sum, shape, at) => sum + shape.copies.length * length(at), 0);
  const points = new Float32Array(total((at) => shapes[at].points.length));
  const elements = new Float32Array(points.length / 3);
  const indices = [0, 1].map((kind) => new Uint32Array(total((at) => sources[at][kind].length)));
  const [point, filled] = [new Vector3(), [0, 0]];
  let first = 0;
  shapes.forEach((shape, position) => {
    for (const { element, matrix } of shape.copies) {
      for (let at = 0; at < shape.points.length; at += 3) {
        point.fromArray(shape.points, at).applyMatrix4(matrix).toArray(points, 3 * first + at);
      }
      sources[position].forEach((source, kind) => {
        for (const corner of source) indices[kind][filled[kind]++] = first + corner;
      });
      elements.fill(element, first, (first += shape.points.length / 3));
    }
  });
  return batch(points, indices, new BufferAttribute(elements, 1), [new Matrix4()]);
}

export function batches(shapes: Shape[]): Batch[] {
  const all: Batch[] = [];
  let waiting: Shape[] = [];
  let count = 0;
  for (const shape of shapes) {
    const points = shape.points.length / 3;
    if ((shape.copies.length - 1) * points >= WORTH_A_CALL) {
      all.push(instanced(shape));
      continue;
    }
    waiting.push(shape);
    count += shape.copies.length * points;
    if (count >= BATCH) {
      all.push(merged(waiting));
      [waiting, count] = [[], 0];
    }
  }
  return count > 0 ? [...all, merged(waiting)] : all;
}
