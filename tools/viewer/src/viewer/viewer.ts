// The 3D view: which elements are highlighted, tinted and hidden, and when a frame is drawn.
import { Box3, Sphere, Vector3, WebGLRenderer } from "three";

import { batches } from "./batches";
import type { Instance, Listener, Marks, OpenViewer, Viewer } from "./interface";
import { Painter, State } from "./painter";
import { Pilot } from "./pilot";
import { type Contents, unpack } from "./unpack";

/** How far the pointer may move, in pixels, for a press to be a click. */
const CLICK = 4;
/** More pins than this would hide what they point at. */
const PINS = 100;
/** A highlighted element that spans less than this share of its distance gets a pin. */
const TINY = 0.012;

interface Pin {
  node: HTMLElement;
  point: Vector3;
  /** Of the element that it points at; 0 for a contact, which always has its pin. */
  size: number;
}

class View implements Viewer {
  readonly storeys: string[];
  private readonly painter: Painter;
  private readonly pilot: Pilot;
  private readonly resizing: ResizeObserver;
  private marked = new Map<number, number>();
  private tinted = new Set<number>();
  private storey: string | null = null;
  private pins: Pin[] = [];
  private frame = 0;

  constructor(
    private readonly container: HTMLElement,
    renderer: WebGLRenderer,
    private readonly contents: Contents,
    listener: Listener,
  ) {
    const canvas = renderer.domElement;
    const reach = contents.elements.reduce((all, { box }) => all.union(box), new Box3());
    this.storeys = contents.storeys;
    this.painter = new Painter(renderer, batches(contents.shapes), contents.elements.length);
    canvas.tabIndex = 0;
    canvas.setAttribute("aria-label", "The model. Arrow keys pan, with Shift they turn, and + and - zoom.");
    container.replaceChildren(canvas);
    this.pilot = new Pilot(canvas, reach, () => this.redraw());
    this.resizing = new ResizeObserver(() => this.resize());
    this.resizing.observe(container);

    let pressed = { clientX: 0, clientY: 0 };
    canvas.addEventListener("pointerdown", (event) => (pressed = event));
    canvas.addEventListener("click", ({ clientX, clientY, offsetX, offsetY }) => {
      if (Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) > CLICK) return;
      const hit = this.painter.pick(this.pilot.camera, offsetX / canvas.clientWidth, offsetY / canvas.clientHeight);
      listener.picked(hit === null ? null : contents.elements[hit]);
    });
    canvas.addEventListener("webglcontextlost", () => canvas.isConnected && listener.interrupted(true));
    canvas.addEventListener("webglcontextrestored", () => {
      listener.interrupted(false);
      this.restate();
    });
    this.resize();
    this.restate();
    this.pilot.flyTo(this.boxesInView(), true);
  }

  show(marks: Marks[]): number {
    const contacts = marks.flatMap(([, , at]) => (at ? [new Vector3(...at).sub(this.contents.origin)] : []));
    this.mark(marks, contacts);
    const boxes = this.markedBoxes();
    if (marks.length === 1 && contacts.length === 1 && boxes.length > 0) {
      // A pipe and a slab may be fifty metres long. What matters is where they meet.
      const around = new Box3().setFromCenterAndSize(contacts[0], new Vector3(4, 4, 4));
      const near = boxes.map((box) => box.clone().intersect(around));
      this.flyTo(near.some((box) => box.isEmpty()) ? boxes : near);
    } else {
      this.flyTo(boxes);
    }
    return boxes.length;
  }

  select(instance: Instance | null): void {
    this.mark([[instance, null, null]], []);
    this.aim(this.markedBoxes());
  }

  tint(instances: Instance[]): void {
    this.tinted = new Set(instances.flatMap((instance) => this.members(instance)));
    this.restate();
  }

  isolate(storey: string | null): void {
    this.storey = storey;
    this.restate();
  }

  fit(): void {
    this.flyTo(this.boxesInView());
  }

  dispose(): void {
    cancelAnimationFrame(this.frame);
    this.resizing.disconnect();
    this.pilot.dispose();
    this.container.replaceChildren();
    this.painter.dispose();
  }

  private members(instance: Instance | null): number[] {
    return (instance && this.contents.members[instance[0]].get(instance[1])) ?? [];
  }

  private markedBoxes(): Box3[] {
    return [...this.marked.keys()].map((at) => this.contents.elements[at].box).filter((box) => !box.isEmpty());
  }

  /** Without the few elements that lie far from all others, which would shrink the building to a dot. */
  private boxesInView(): Box3[] {
    const shown = this.contents.elements.filter((_, at) => this.painter.states[at] !== State.hidden);
    const boxes = shown.map(({ box }) => box).filter((box) => !box.isEmpty());
    const reach = ({ min, max }: Box3) => Math.max(min.length(), max.length());
    const usual = Float64Array.from(boxes, reach).sort()[Math.floor(0.95 * boxes.length)];
    return boxes.filter((box) => reach(box) <= 4 * usual);
  }

  private mark(marks: Marks[], contacts: Vector3[]): void {
    this.marked = new Map();
    for (const [, site] of marks) for (const at of this.members(site)) this.marked.set(at, State.site);
    for (const [subject] of marks) for (const at of this.members(subject)) this.marked.set(at, State.subject);

    const pin = (className: string, point: Vector3, size: number): Pin => {
      return { node: Object.assign(document.createElement("span"), { className, hidden: true }), point, size };
    };
    const ofBox = (box: Box3) => pin("pin", box.getCenter(new Vector3()), box.getSize(new Vector3()).length());
    this.pins.forEach(({ node }) => node.remove());
    this.pins = [
      ...this.markedBoxes().slice(0, PINS).map(ofBox),
      ...contacts.slice(0, PINS).map((point) => pin("pin contact", point, 0)),
    ];
    this.container.append(...this.pins.map(({ node }) => node));
    this.restate();
  }

  private aim(boxes: Box3[]): void {
    const all = boxes.reduce((sum, box) => sum.union(box), new Box3());
    const { center, radius } = all.getBoundingSphere(new Sphere());
    this.painter.focus.set(center.x, center.y, center.z, Math.max(radius + 2, 3.5));
  }

  private flyTo(boxes: Box3[]): void {
    this.aim(boxes);
    this.pilot.flyTo(boxes);
  }

  private restate(): void {
    this.contents.elements.forEach(({ isUnseen, storey }, at) => {
      const isHidden = isUnseen || (this.storey !== null && storey !== this.storey);
      const unmarked = isHidden ? State.hidden : this.tinted.has(at) ? State.tinted : State.plain;
      this.painter.states[at] = this.marked.get(at) ?? unmarked;
    });
    this.painter.restate();
    this.redraw();
  }

  private resize(): void {
    const [width, height] = [Math.max(this.container.clientWidth, 1), Math.max(this.container.clientHeight, 1)];
    this.painter.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.painter.renderer.setSize(width, height, false);
    this.pilot.camera.aspect = width / height;
    this.redraw();
  }

  /** Frames are drawn only when something has changed. `aria-busy` says that one is still to come. */
  private redraw(): void {
    this.container.ariaBusy = "true";
    this.frame ||= requestAnimationFrame(() => {
      const { camera } = this.pilot;
      this.pilot.advance();
      this.painter.paint(camera, this.marked.size > 0);
      for (const { node, point, size } of this.pins) {
        const { x, y, z } = point.clone().project(camera);
        node.hidden = Math.abs(z) > 1 || size > TINY * point.distanceTo(camera.position);
        Object.assign(node.style, { left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
      }
      this.frame = 0;
      this.container.ariaBusy = "false";
      if (this.pilot.isFlying) this.redraw();
    });
  }
}

export const openViewer: OpenViewer = async (container, scenes, listener) => {
  const canvas = document.createElement("canvas");
  // The picture is kept between frames, so that it can be printed and copied.
  const context = canvas.getContext("webgl2", { antialias: true, alpha: false, preserveDrawingBuffer: true });
  if (!context) throw new Error("This browser has no WebGL 2, or has it turned off.");
  if (!("DecompressionStream" in globalThis)) throw new Error("This browser is too old to unpack the geometry.");
  const contents = await unpack(scenes);
  return new View(container, new WebGLRenderer({ canvas, context }), contents, listener);
};
