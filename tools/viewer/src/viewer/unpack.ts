// Reads the records of scenes, which tools/library/scene/packing.rs describes.
import { Box3, Matrix4, Vector3 } from "three";

import type { PackedScene, Picked, Point } from "./interface";

const [STOREY, MESH, ELEMENT] = [0, 1, 2];
const ORIGIN_STEP = 1e-4;
/** The page gets a turn after this many elements, so that it answers while a large model is read. */
const BETWEEN_PAUSES = 4000;

export interface Shape {
  points: Float32Array;
  triangles: Uint32Array;
  box: Box3;
  /** Where it stands, and as which element. */
  copies: { element: number; matrix: Matrix4 }[];
}

export interface Element extends Picked {
  /** A space or an opening, which is drawn only when it is highlighted. */
  isUnseen: boolean;
  box: Box3;
}

export interface Contents {
  shapes: Shape[];
  elements: Element[];
  storeys: string[];
  /** For each scene, the elements that stand for each id. */
  members: Map<string, number[]>[];
  /** What was subtracted from all coordinates, since a graphics card's numbers are too coarse for a map's. */
  origin: Vector3;
}

class Reader {
  private at = 0;
  private readonly view: DataView;
  private readonly decoder = new TextDecoder();

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer);
  }

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  number(): number {
    for (let number = 0, scale = 1; ; scale *= 128) {
      const byte = this.view.getUint8(this.at++);
      number += (byte & 0x7f) * scale;
      if (byte < 0x80) return number;
    }
  }

  step(): number {
    const zigzag = this.number();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  id(): string {
    for (let id = 0n, shift = 0n; ; shift += 7n) {
      const byte = this.view.getUint8(this.at++);
      id |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return String(id);
    }
  }

  text(): string {
    const length = this.number();
    return this.decoder.decode(this.bytes.subarray(this.at, (this.at += length)));
  }

  axis(): Vector3 {
    const share = () => this.view.getFloat32((this.at += 4) - 4, true);
    return new Vector3(share(), share(), share());
  }

  shape(): Shape {
    const points = new Float32Array(3 * this.number());
    for (let at = 0; at < points.length; at++) points[at] = (at < 3 ? 0 : points[at - 3]) + this.step();
    const triangles = new Uint32Array(3 * this.number());
    for (let at = 0, next = 0; at < triangles.length; at++) {
      triangles[at] = next - this.number();
      if (triangles[at] === next) next++;
    }
    // Whether it is closed matters only where it is cut open.
    this.number();
    return { points, triangles, box: new Box3().setFromArray(points), copies: [] };
  }
}

async function inflate(base64: string): Promise<Uint8Array> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function frameOf(frame: Point[] | null): Matrix4 {
  if (!frame) return new Matrix4();
  const [x, y, z, origin] = frame.map((vector) => new Vector3(...vector));
  return new Matrix4().makeBasis(x, y, z).setPosition(origin);
}

async function read(reader: Reader, frame: Matrix4, contents: Contents): Promise<void> {
  const scene = contents.members.length;
  const members = new Map<string, number[]>();
  const storeys: { id: string; name: string }[] = [];
  const [origin, box] = [new Vector3(), new Box3()];
  contents.members.push(members);
  while (!reader.isDone) {
    const tag = reader.number();
    if (tag === STOREY) {
      const id = reader.id();
      storeys.push({ id, name: reader.text() || `#${id}` });
    } else if (tag === MESH) {
      contents.shapes.push(reader.shape());
    } else if (tag === ELEMENT) {
      const [id, entity, name, isUnseen] = [reader.id(), reader.text(), reader.text(), reader.number() !== 0];
      const storey: { id: string; name: string } | undefined = storeys[reader.number() - 1];
      const wholes = Array.from({ length: reader.number() }, () => reader.id());
      const instance: Element["instance"] = [scene, id];
      const element = { instance, entity, name, wholes, isUnseen, storey: storey?.name ?? null, box: new Box3() };
      for (let parts = reader.number(); parts > 0; parts--) {
        const shape = contents.shapes[contents.shapes.length - 1 - reader.number()];
        const matrix = new Matrix4().makeBasis(reader.axis(), reader.axis(), reader.axis());
        origin.add({ x: reader.step(), y: reader.step(), z: reader.step() });
        matrix.setPosition(origin.clone().multiplyScalar(ORIGIN_STEP)).premultiply(frame);
        shape.copies.push({ element: contents.elements.length, matrix });
        element.box.union(box.copy(shape.box).applyMatrix4(matrix));
      }
      for (const owner of [id, ...wholes, ...(storey && !isUnseen ? [storey.id] : [])]) {
        if (!members.has(owner)) members.set(owner, []);
        members.get(owner)?.push(contents.elements.length);
      }
      if (contents.elements.push(element) % BETWEEN_PAUSES === 0) await new Promise((resolve) => setTimeout(resolve));
    } else {
      throw new Error("The geometry in this file is damaged.");
    }
  }
}

function median(values: number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1] ?? 0;
}

export async function unpack(scenes: PackedScene[]): Promise<Contents> {
  const contents: Contents = { shapes: [], elements: [], storeys: [], members: [], origin: new Vector3() };
  for (const scene of scenes) await read(new Reader(await inflate(scene.packed)), frameOf(scene.frame), contents);

  const solid = contents.elements.filter((element) => !element.box.isEmpty());
  const middle = (axis: number) => median(solid.map((element) => element.box.min.getComponent(axis)));
  const back = contents.origin.set(middle(0), middle(1), middle(2)).clone().negate();
  const shift = new Matrix4().makeTranslation(back);
  for (const shape of contents.shapes) for (const copy of shape.copies) copy.matrix.premultiply(shift);

  const heights = new Map<string, number[]>();
  for (const { box, storey } of solid) {
    box.translate(back);
    if (storey === null) continue;
    if (!heights.has(storey)) heights.set(storey, []);
    heights.get(storey)?.push(box.min.z);
  }
  const levels = [...heights].map(([name, all]) => ({ name, height: median(all) }));
  contents.storeys = levels.sort((lower, upper) => lower.height - upper.height).map(({ name }) => name);
  return contents;
}
