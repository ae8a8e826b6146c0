// Moves the camera: by mouse, touch and keys, and in flights to a set of boxes.
import { Box3, MathUtils, PerspectiveCamera, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

const FLIGHT_MILLISECONDS = 450;
/** How much of the view the boxes may take. */
const FILLED = 0.8;
/** The room that is kept around a small element, in metres: a multiple of its size, up to a limit. */
const [ROOM_FACTOR, MOST_ROOM] = [3, 2.2];
const FROM_SOUTH_WEST = new Vector3(-0.48, -0.74, 0.47).normalize();

interface Pose {
  target: Vector3;
  back: Vector3;
  distance: number;
}

export class Pilot {
  readonly camera = new PerspectiveCamera(40);
  private readonly controls: OrbitControls;
  private flight: { from: Pose; to: Pose; start: number } | null = null;

  /** `reach` is a box around all that can be drawn. */
  constructor(canvas: HTMLElement, private readonly reach: Box3, private readonly moved: () => void) {
    this.camera.up.set(0, 0, 1);
    this.camera.position.copy(FROM_SOUTH_WEST);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.zoomToCursor = true;
    this.controls.listenToKeyEvents(canvas);
    this.controls.addEventListener("change", moved);
    this.controls.addEventListener("start", () => (this.flight = null));
    canvas.addEventListener("keydown", ({ key }) => {
      const factor = { "+": 0.8, "=": 0.8, "-": 1.25 }[key];
      if (factor) this.take({ ...this.pose(), distance: this.pose().distance * factor });
    });
  }

  get isFlying(): boolean {
    return this.flight !== null;
  }

  /** Keeps the reader's direction, unless a flat thing would be seen on edge. */
  flyTo(boxes: Box3[], isAtOnce = false): void {
    const all = boxes.reduce((sum, box) => sum.union(box), new Box3());
    if (all.isEmpty()) return;
    const [target, size] = [all.getCenter(new Vector3()), all.getSize(new Vector3())];
    const sides = new Vector3(size.y * size.z, size.x * size.z, size.x * size.y);
    const shown = ({ x, y, z }: Vector3) => sides.dot({ x: Math.abs(x), y: Math.abs(y), z: Math.abs(z) });
    const turned = new Vector3(FROM_SOUTH_WEST.y, FROM_SOUTH_WEST.x, FROM_SOUTH_WEST.z);
    const back = [FROM_SOUTH_WEST, turned].reduce(
      (best, other) => (shown(other) > 1.4 * shown(best) ? other : best),
      this.pose().back,
    );

    const right = new Vector3().crossVectors(this.camera.up, back).normalize();
    const up = new Vector3().crossVectors(back, right);
    const slope = Math.tan(MathUtils.degToRad(this.camera.fov / 2)) * FILLED;
    let distance = MathUtils.clamp(size.length() * ROOM_FACTOR, 0.01, MOST_ROOM) / slope;
    const corner = new Vector3();
    for (const { min, max } of boxes.filter((box) => !box.isEmpty())) {
      for (let at = 0; at < 8; at++) {
        corner.set((at & 1 ? max : min).x, (at & 2 ? max : min).y, (at & 4 ? max : min).z).sub(target);
        const aside = Math.max(Math.abs(corner.dot(right)) / this.camera.aspect, Math.abs(corner.dot(up)));
        distance = Math.max(distance, corner.dot(back) + aside / slope);
      }
    }
    const to = { target, back, distance };
    const isStill = isAtOnce || matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.flight = isStill ? null : { from: this.pose(), to, start: performance.now() };
    if (isStill) this.take(to);
    this.moved();
  }

  /** Brings the camera up to date for a frame. */
  advance(): void {
    if (this.flight) {
      const { from, to, start } = this.flight;
      const share = MathUtils.smoothstep(performance.now() - start, 0, FLIGHT_MILLISECONDS);
      if (share === 1) this.flight = null;
      this.take({
        target: from.target.clone().lerp(to.target, share),
        back: from.back.clone().lerp(to.back, share).normalize(),
        distance: MathUtils.lerp(from.distance, to.distance, share),
      });
    }
    const { position } = this.camera;
    this.camera.near = this.pose().distance / 100;
    this.camera.far = 1 + 1.1 * (this.reach.distanceToPoint(position) + this.reach.getSize(new Vector3()).length());
    this.camera.updateProjectionMatrix();
  }

  dispose(): void {
    this.controls.dispose();
  }

  private pose(): Pose {
    const back = this.camera.position.clone().sub(this.controls.target);
    return { target: this.controls.target.clone(), distance: back.length(), back: back.normalize() };
  }

  private take({ target, back, distance }: Pose): void {
    this.controls.target.copy(target);
    this.camera.position.copy(target).addScaledVector(back, distance);
    this.controls.update();
  }
}
